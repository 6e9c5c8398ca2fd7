"""The reports in a real browser, at the width of a phone."""

import html
import json
import os
import re
import shutil
import subprocess
from importlib import resources

import pytest

from validation import suite

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on PATH")

# A frame gives the report a viewport narrower than any window that Chromium will open.
FRAME = """<iframe style="width:360px;height:800px" srcdoc="{}" onload="
const page = this.contentDocument;
page.querySelectorAll('details').forEach(one => one.open = true);
document.title = JSON.stringify({{
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  pictures: [...page.images].filter(one => one.naturalWidth > 0).length,
  broken: [...page.images].filter(one => one.naturalWidth == 0).length,
  fractions: [...page.querySelectorAll('mfrac')].filter(one => one.offsetHeight !== 0 && one.clientHeight > 20).length,
}});"></iframe>"""


def measured(report):
    frame = report.with_name("frame.html")
    frame.write_text('<meta charset="utf-8">' + FRAME.format(html.escape(report.read_text("utf-8"))), "utf-8")
    flags = (
        "--headless --disable-gpu --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={report.parent / 'profile'}"
    dom = subprocess.run(
        [CHROMIUM, *flags.split(), *as_root, profile, "--dump-dom", frame.as_uri()],
        capture_output=True,
        text=True,
        check=True,
        timeout=120,
    )
    return json.loads(re.search(r"<title>(\{.*?\})</title>", dom.stdout)[1])


def assert_offline_and_fits_a_phone(cli, folder, arguments, pictures, fractions):
    report = folder / "report.html"
    cli(*arguments, "--html", report, "--seed", 77, stdin="1\n2\n3\n4\n")
    text = report.read_text("utf-8")
    assert not re.search(r"https?://|<script|<link", text)
    assert "Seed 77" in text
    page = measured(report)
    assert (page["overflow"], page["broken"], page["pictures"]) == (0, 0, pictures)
    assert page["fractions"] >= fractions


@pytest.mark.parametrize(
    ("arguments", "pictures", "fractions"),
    [
        (["check"], 2, 0),
        (["fit", "-", "--at", "2"], 3, 0),
        (["fit", "-", "--no-mcmc", "--family", "burr-x:0.5"], 3, 0),
        (["fit", "-", "--family", "weibull", "--resolution", "0.2"], 5, 0),
        (["verify", resources.files("validation") / "examples" / "salman.toml", "--no-mcmc"], 0, 2),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_report_is_offline_and_fits_a_phone(cli, tmp_path, monkeypatch, arguments, pictures, fractions):
    monkeypatch.setattr("validation.suite", lambda papers: suite("ahmed")[:2], raising=False)
    assert_offline_and_fits_a_phone(cli, tmp_path, arguments, pictures, fractions)


def test_an_audit_is_offline_and_fits_a_phone(cli, tmp_path, shared_audits):
    assert_offline_and_fits_a_phone(cli, tmp_path, ["audit", "yakubu", "--no-mcmc"], 15, 20)
