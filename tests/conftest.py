import gc
import json
import subprocess
import sys
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from validation.cli.commands import app

# As in the command's own process: the libraries' many lasting objects are dear to scan.
gc.set_threshold(50_000, 20, 20)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The tests that meet what differs between the generations of PyMC. All others are marked no_pymc.
_ON_BOTH_GENERATIONS = (
    "mcmc_models/*",
    "test_docs.py::*",
    "validation/checking/test_harness.py::*",
    "validation/comparing/*",
    "validation/fitting/stated/*",
    "validation/fitting/test_*_fit.py::*",
    "validation/test_check.py::*",
    "validation/test_command_line.py::*",
    "validation/test_fit.py::*",
    "validation/test_own_models.py::*",
    "*::test*_nuts_*",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        name = f"{item.path.relative_to(Path(__file__).parent).as_posix()}::{item.name}"
        if not any(fnmatch(name, pattern) for pattern in _ON_BOTH_GENERATIONS):
            item.add_marker(pytest.mark.no_pymc)
        if "audited" in item.fixturenames:  # each worker would otherwise audit the papers again
            item.add_marker(pytest.mark.xdist_group("audit"))


def pytest_collection_finish():
    gc.freeze()


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not strict JSON"))

    def refusal(self):
        assert (self.status, self.out) == (2, "")
        assert "Traceback" not in self.err
        return self.err

    def complaint(self):
        """Of input that is bad in part, so that there may be a report too."""
        assert self.status == 2
        assert "Traceback" not in self.err
        return self.err


@pytest.fixture
def cli():
    """The command line in this process, so that compiled models are shared between tests."""

    def run(*arguments, stdin=None):
        result = CliRunner().invoke(app, [str(one) for one in arguments], input=stdin, catch_exceptions=False)
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture(scope="session")
def audited():
    """A paper's audit without NUTS, made once."""
    from validation import audit

    return cache(lambda paper: audit(paper, mcmc=False)[0])


@pytest.fixture
def shared_audits(audited, monkeypatch):
    """`audit --no-mcmc` of one paper reports what `audited` found, whatever the seed."""

    def audit(paper, *, seed, mcmc, sampler, repairs):
        assert not mcmc
        return [audited(paper)]

    monkeypatch.setattr("validation.audit", audit)


@pytest.fixture
def command():
    """The start of a command line that runs bayescheck in a process of its own."""
    return [sys.executable, "-c", "from validation.cli import main; main()"]


@pytest.fixture
def shell(command):
    def run(*arguments):
        done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, check=False)
        return Ran(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file
