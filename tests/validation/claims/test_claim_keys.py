"""A claim's own model, prior and values, its correction, and what is refused."""

import pytest

from validation import verify

HEAD = """
[model]
parameter = "theta"
pdf = "theta*exp(-theta*x)"
survival = "exp(-theta*x)"
prior = "theta^(a - 1)*exp(-b*theta)"

[models.stopped]
censoring = "type-II"

[models.censor]
parameter = "mu"
pdf = "mu*exp(-mu*x)"
survival = "exp(-mu*x)"
prior = "1"
censoring = "random"
describes = "censoring-times"

[constants]
a = [0.5, 3]
b = [1, 4]

[define]
T = "sum(x) + sum(xc)"
rate = "theta"

[[claim]]
"""
MEAN = 'quantity = "mean"\nformula = "(n + a)/(T + b)"\n'


@pytest.fixture
def judged(write):
    return lambda claim, **options: verify(write(HEAD + claim), **{"mcmc": False} | options).claims[0]


@pytest.mark.no_pymc
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (MEAN, "holds"),
        (MEAN + 'model = "stopped"', "refuted"),
        (MEAN + 'model = "stopped"\nat = { n = 4, d = 4 }', "holds"),
        (MEAN + 'prior = "1/theta"', "refuted"),
        (MEAN + 'prior = "1/theta"\nat = { a = 0, b = 0 }', "holds"),
        (MEAN + 'prior = "1"\nat = [{ a = 1, b = 0 }, { a = 1, b = "1/1000" }]', "refuted"),
        ('quantity = "mean"\nformula = "(n - d + 1)/T"\nmodel = "censor"', "holds"),
        ('quantity = "sd"\nformula = "sqrt(n + a)/(T + b)"', "holds"),
        ('quantity = "quantile"\nformula = "gamma_ppf(p, n + a)/(T + b)"', "holds"),
        ('quantity = "quantile"\nformula = "gamma_ppf(0.9, n + a)/(T + b)"\nat = { p = 0.9 }', "holds"),
        ('quantity = "quantile"\nformula = "gamma_ppf(0.9, n + a)/(T + b)"\nlevel = 0.1', "refuted"),
    ],
)
def test_a_claim_is_judged_on_its_own_terms(judged, claim, verdict):
    assert judged(claim).verdict == verdict


@pytest.mark.no_pymc
def test_a_correction_is_judged_only_after_a_refutation(judged):
    mended = 'correction = "(d + a)/(T + b)"\nnote = "n for d"\n'
    assert (judged(MEAN + mended).correction, judged(MEAN + mended).note) == (None, "n for d")
    finding = judged(MEAN + mended + 'model = "stopped"')
    assert (finding.verdict, finding.correction.verdict, finding.impact) == ("refuted", "holds", "changes-numbers")


@pytest.mark.no_pymc
def test_a_correction_may_restate_the_claim(judged):
    finding = judged('formula = "a"\nbelow = "2"\n[claim.correction]\nlabel = "Small a"\nat = { a = 1 }')
    assert (finding.reason[:15], finding.correction.label, finding.correction.verdict) == (
        "Fails at 1 of 2",
        "Small a",
        "holds",
    )


def test_nuts_checks_a_prior_that_uses_the_data_and_says_what_it_cannot_sample(write):
    empirical = 'quantity = "mean"\nformula = "(n + 1)/(T + mean(x))"\nprior = "exp(-theta*mean(x))"\n'
    summed = '[[claim]]\nquantity = "mean"\nformula = "(n + 1)/T"\nprior = "sum(j + 0*theta, j, 1, 2)"'
    result = verify(write(HEAD + empirical + summed))
    assert (result.verdict, [one.verdict for one in result.reference_checks]) == ("holds", ["agree"] * 3)
    assert "cannot sample" in result.nuts_note


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ('formula = "a"', "has no quantity"),
        (MEAN + 'equals = "1"', "both quantity and equals"),
        (MEAN + 'up_to = "factor"', "takes no up_to"),
        ('formula = "a"\nequals = "b"\nup_to = "scale"', "choose from factor, constant"),
        ('formula = "a"\nequals = "b"\nup_to = "factor"', "uses neither"),
        ('quantity = "hpd"\nlower = "1"', "one-sided"),
        (MEAN + 'model = "stoped"', "Did you mean 'stopped'"),
        (MEAN + "at = { aa = 2 }", "aa is no constant"),
        (MEAN + "at = 2", "write it as at = "),
        (MEAN + "at = { n = 2.5 }", "whole number"),
        (MEAN + "at = { n = 5, d = 3 }", "no test with"),
        (MEAN + 'correction = ["1", "2"]', "one formula"),
        (MEAN + 'correction = "2*"', "its correction, formula"),
        (MEAN + 'prior = "posterior_mean(theta)"', "through itself"),
        (MEAN + 'prior = "exp(loglik())"', "free of theta"),
        ('quantity = "mean"\nformula = "pdf(2)"', "pdf(…) depends on theta"),
        ('quantity = "mean"\nformula = "rate"\nmodel = "censor"', "rate depends on theta"),
        ('formula = "theta"\nequals = "pdf(x)"', "For a single lifetime write y"),
        ('formula = "1"\nequals = "sampling_mean(x)"', "one number from each test"),
        ('formula = "1"\nequals = "integral(u, 2, 0, 1)"', "needs a plain name"),
        ('formula = "1"\nequals = "integral(T, T, 0, 1)"', "cannot vary it"),
        ('formula = "1"\nequals = "sum(j, j, -inf, 0)"', "finite start"),
        ('formula = "1"\nequals = "diff(sum(j, j, 1, n), n)"', "has no derivative"),
        ('formula = "1"\nequals = "at(T, x, 1)"', "only where it is one lifetime"),
        ('formula = "1"\nequals = "theta"\nat = { theta = -1 }', "not inside parameter_range"),
        ('formula = "1"\nabove = "theta"', "write below"),
        ('formula = "inf"\nequals = "1"', "only be an end"),
        ('formula = "a[1]"\nequals = "1"', "only the times take an index"),
        ('formula = "choose(n, 2)"\nequals = "1"', "Write binom(n, k)"),
        (
            'formula = 1\nequals = "integral(integral(integral(posterior_mean(theta^u), u, 0, a), a, 0, b), b, 0, 1)"',
            "more than 3 integrals",
        ),
    ],
)
def test_a_slip_gets_one_message_with_the_remedy(cli, write, claim, message):
    assert message in " ".join(cli("verify", write(HEAD + claim), "--no-mcmc").complaint().split())
