"""Sampling in surroundings that are not ours: a user's open model, script, home folder and PyTensor settings."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from scipy import stats

import mcmc_models
from mcmc_models import LifeModel, cache_folders, compiling, sample
from mcmc_models.libraries import nutpie, pm, pytensor
from mcmc_models.sampling import Sampler
from validation import crosscheck, fit

TIMES = [410, 655, 720, 980]
# With three lifetimes that sum to 6, Jeffreys's posterior for an exponential rate is Gamma(3, 6).
CROSSCHECK = """
from scipy import stats
from mcmc_models import LifeModel
from validation import crosscheck
model = LifeModel([1, 2, 3], family="exponential", parameter="rate")
result = crosscheck(model, {{"rate": stats.gamma(3, scale=1 / 6)}}, sampler={sampler!r}, resolution=0.3)
print(result.verdict, result.note)
"""


@pytest.fixture
def script(tmp_path):
    def run(text, **environment):
        path = tmp_path / "script.py"
        path.write_text(text)
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("XDG", "PYTENSOR"))}
        environment = inherited | {"PYTHONPATH": str(Path(mcmc_models.__file__).parent.parent)} | environment
        done = subprocess.run([sys.executable, path], capture_output=True, text=True, env=environment, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return run


@pytest.mark.parametrize("sampler", ["nutpie", "pymc"])
def test_a_users_open_model_is_left_alone(monkeypatch, sampler):
    monkeypatch.setattr(compiling, "_compiled", {})
    with pm.Model(name="theirs") as theirs:
        pm.Normal("x")
        assert fit(TIMES, sampler=sampler, resolution=0.3).verdict == "agree"
        assert "sigma" in LifeModel(TIMES).to_pymc().named_vars
    assert list(theirs.named_vars) == ["theirs::x"]


def test_a_script_without_a_main_guard_runs_once_under_spawn(script):
    start = (
        "import multiprocessing\nmultiprocessing.set_start_method('spawn', force=True)\nprint('begun', flush=True)\n"
    )
    # PyMC takes half the cores that it sees, and starts no worker for one.
    start += "multiprocessing.cpu_count = lambda: 8\n"
    assert script(start + CROSSCHECK.format(sampler="pymc")) == ["begun", "agree None"]


def test_an_unwritable_home_folder_does_no_harm(script, tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder inside a file
    home = {"HOME": str(tmp_path / "file" / "home"), "TMPDIR": str(tmp_path)}
    assert script(CROSSCHECK.format(sampler="nutpie"), **home) == ["agree None"]


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="folders have no POSIX modes")
def test_compiled_code_is_not_kept_where_others_can_write(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = cache_folders._private_folder()
    assert cache_folders._private_folder() == usual
    usual.chmod(0o777)
    assert cache_folders._private_folder() != usual


@pytest.mark.parametrize("sampler", ["nutpie", "pymc"])
def test_single_precision_is_left_to_the_users_own_models(script, sampler):
    after = "import pytensor\nprint(pytensor.config.floatX)"
    assert script(CROSSCHECK.format(sampler=sampler) + after, PYTENSOR_FLAGS="floatX=float32") == [
        "agree None",
        "float32",
    ]


def test_a_model_handed_to_the_user_has_the_precision_that_pm_sample_will_demand():
    with pytensor.config.change_flags(floatX="float32"):
        assert [one.dtype for one in LifeModel(TIMES).to_pymc().value_vars] == ["float32"]


def test_a_panic_in_nutpie_is_a_value_error(monkeypatch):
    class PanicException(BaseException):
        pass

    class Running:
        def wait(self):
            raise PanicException("assertion failed")

    monkeypatch.setattr(nutpie, "sample", lambda *_, **__: Running())
    with pytest.raises(ValueError, match="proper"):
        sample(LifeModel(TIMES))


@pytest.mark.parametrize("sampler", ["nutpie", "pymc"])
def test_a_users_mixture_is_inconclusive_whatever_the_law(monkeypatch, sampler):
    # The draws depend on the seed alone, so both laws can meet the same ones.
    monkeypatch.setattr(Sampler, "draw", cache(Sampler.draw))
    monkeypatch.setattr("mcmc_models.sampling.Sampler", cache(Sampler))
    with pm.Model() as model:
        pm.Uniform("bounded", 0, pm.Gamma("bound", 5, 1))  # its transform depends on another variable
        pm.NormalMixture("x", w=[0.7, 0.3], mu=[0, 30], sigma=1)
    right = stats.Mixture([stats.Normal(), stats.Normal(mu=30, sigma=1)], weights=[0.7, 0.3])
    for law in (right, stats.norm()):
        result = crosscheck(model, {"x": law}, sampler=sampler, resolution=0.3)
        assert result.verdict == "inconclusive"
        assert "separate modes" in result.note
