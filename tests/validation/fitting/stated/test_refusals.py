import re

import pytest

from analytic import BayescheckError, ImproperPosterior, LifeData
from tests.validation.fitting.stated.references import LAWS, PUMPS, censored_sample
from validation import fit

pytestmark = pytest.mark.no_pymc


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (LifeData([5, 9], [0, 0]), "no unit failed"),
        (LifeData([5, 5, 5]), "two or more different times"),
        (LifeData([5, 9, 12], entries=[2, 3, 4]), "no unit was observed from new"),
        (LifeData([5, 9], last_ok=[0, 0]), "all failures are left-censored"),
    ],
    ids=["no failure", "one time", "all late", "left-censored"],
)
def test_an_improper_posterior_is_refused_with_its_cause_and_a_remedy_that_works(family, data, cause):
    with pytest.raises(BayescheckError, match=f"improper: .*{cause}") as refusal:
        fit(data, family=family, mcmc=False)
    advice = str(refusal.value).replace("MU,SIGMA", "0,2").replace("MEAN,SD", "0,2")
    priors = re.findall(r"--prior (\S+?)[,.]?(?:\s|$)", advice)
    assert all(one.median for one in fit(data, family=family, prior=priors, mcmc=False).parameters.values())


@pytest.mark.parametrize("prior", ["jeffreys", "gamma:0.5,1", "gamma:1,1"])
def test_late_entry_alone_needs_a_prior_that_falls_towards_a_shape_of_zero(prior):
    """There the likelihood, with the scale integrated out, grows as 1/shape, however far below its peak."""
    whole = censored_sample(80)
    late = LifeData(whole.times, whole.failed, entries=whole.times / 4)
    with pytest.raises(BayescheckError, match="improper: no unit was observed from new"):
        fit(late, family="weibull", prior=f"shape={prior}", mcmc=False)


def test_a_flat_prior_on_the_weibull_scale_is_improper_however_many_fail():
    with pytest.raises(ImproperPosterior, match="both parameters proper priors"):
        fit(PUMPS, family="weibull", prior="scale=uniform", mcmc=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--family weibul", "Did you mean"),
        ("--family weibull --prior gamma:2,1", "Say which parameter"),
        ("--family weibull --prior shap=gamma:2,1", "has shape, scale"),
        ("--family weibull --prior shape=lognormal:0,-1", "sigma must be"),
        ("--family weibull:2 --prior shape=gamma:2,1", "name the family with no number"),
        ("--family weibull --parameter rate", "leave --parameter out"),
        ("--family lognormal --prior mu=gamma:2,1", "mu=normal:MEAN,SD"),
        ("--family weibull --model m.toml", "leave --family"),
        ("--constant a=1", "give that with --model"),
        ("--model missing.toml", "missing.toml"),
    ],
)
def test_a_mistaken_option_gets_its_remedy(cli, options, message):
    assert message in " ".join(cli("fit", "-", *options.split(), stdin="1\n2\n3\n").refusal().split())
