import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from validation.cli.commands import app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


_WITHOUT_PYMC = {"reading", "expressions", "quadrature", "trials"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Nothing in these folders samples, so one generation of PyMC is enough for them."""
    for item in items:
        if _WITHOUT_PYMC & set(item.path.relative_to(Path(__file__).parent).parts):
            item.add_marker(pytest.mark.no_pymc)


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


@pytest.fixture
def cli():
    """The command line in this process, so that compiled models are shared between tests."""

    def run(*arguments, stdin=None):
        result = CliRunner().invoke(app, [str(one) for one in arguments], input=stdin, catch_exceptions=False)
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run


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
