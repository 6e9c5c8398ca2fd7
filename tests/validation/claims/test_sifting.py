"""The report goes on past whatever belongs to one claim or table."""

import pytest

from analytic import InvalidInput
from validation import verify
from validation.claims import readings
from validation.claims.nuts import Nuts
from validation.claims.tables.judging import StatedTable

MODEL = """
[model]
parameter = "theta"
pdf = "theta*exp(-theta*x)"
cdf = "1 - exp(-theta*x)"
prior = "1/theta"
"""
RIGHT = '[[claim]]\nlabel = "right"\nformula = "1/theta"\nequals = "integral(survival(u), u, 0, inf)"\n'
MEAN = '[[claim]]\nlabel = "mean"\nquantity = "mean"\nformula = "n/sum(x)"\n'
TABLE = """
[[table]]
text = "theta,S\\n1,0.368\\n2,0.135"
columns.S = { equals = "survival(1)" }
"""
SECTIONS = """
[models.misspelt]
censorng = "type-II"
[models.unparsed]
pdf = "theta*exp(-theta*x"
[constants]
k = []
[define]
e = "sum(x"
T = "2*e"
S = "sum(x)"
[data]
x = "none"
"""
UNREADABLE = {
    'quantity = "mean"\nformula = "n/(sum(x)"': "In formula, at character",
    "quantity = 'mean'\nformula = '$\\frac{n}{\\nosuch}$'": "nosuch",
    'quantity = "mean"\nfomula = "n"': "It has an unknown key 'fomula'",
    'quantity = "mean"\nformula = "q"': "unknown name 'q'",
    'quantity = "mean"\nformula = "n"\nloss = "squared"': "takes no loss",
    'quantity = "mean"\nformula = "n"\nprior = "exp(theta^2)"': "The posterior is improper",
    'equals = "theta"\nformula = "theta"\nat = { theta = -1 }': "not inside parameter_range",
    'quantity = "mean"\nformula = "n"\ncorrection = "n/"': "In its correction",
    'quantity = "mean"\nformula = "n/sum(T)"': "",
    'quantity = "mean"\nformula = "n/T"': "It uses [define] e, which cannot be read",
    'equals = "exp(theta)"\nformula = "e^theta"': "It uses [define] e, which cannot be read",
    'quantity = "mean"\nformula = "k"': "It uses [constants] k, which cannot be read",
    'quantity = "mean"\nformula = "n"\nmodel = "misspelt"': "[models.misspelt], cannot be read",
    'quantity = "mean"\nformula = "n"\nmodel = "unparsed"': "[model] pdf",
    'quantity = "mean"\nformula = "n"\nmodel = ["a"]': "model is text",
    'quantity = "mle"\nprinted = "0.5"': "[data], which cannot be read",
    'quantity = "equal-tailed"\nlower = "0"\nupper = "1"\nlevel = "theta - theta"': "level",
}


@pytest.fixture
def going_on(write):
    return lambda text, mcmc=False: verify(write(text, "claims.toml"), mcmc=mcmc, repairs=False, keep_going=True)


def test_every_unreadable_claim_is_listed_at_once_and_the_rest_are_judged(going_on):
    claims = "".join(f"[[claim]]\n{one}\n" for one in UNREADABLE)
    found = going_on(MODEL + SECTIONS + claims + MEAN.replace("sum(x)", "S") + MEAN.replace("n/", "2/"))
    assert [one.verdict for one in found.claims] == ["unreadable"] * len(UNREADABLE) + ["holds", "refuted"]
    for finding, cause in zip(found.claims, UNREADABLE.values(), strict=False):
        assert cause in finding.reason
    assert [one.split("]")[0] for one in found.unreadable_sections] == [
        "[models.misspelt",
        "[constants",
        "[define",
        "[data",
    ]
    assert found.verdict == "unreadable"
    assert "unreadable_entry" not in str(found)


@pytest.mark.parametrize(("formula", "unknown"), [("sum(x) + typo", "typo"), ("S + 1", "S"), ("unreadable",) * 2])
def test_an_entry_is_not_blamed_on_an_earlier_one_that_it_does_not_use(going_on, formula, unknown):
    found = going_on(f'{MODEL}[constants]\nz = "1/0"\n[define]\nS = "{formula}"\n{RIGHT}')
    assert found.unreadable_sections[1].startswith("[define] S, at character")
    assert f"unknown name '{unknown}'" in found.unreadable_sections[1]
    assert "unreadable_entry" not in " ".join(found.refusals)


def test_by_default_python_still_raises(write):
    for text in (MODEL + RIGHT + MEAN.replace("n/", "q/"), MODEL.replace('"theta*', '"2*theta*') + RIGHT):
        with pytest.raises(InvalidInput, match=r"unknown name 'q'|no claim was judged"):
            verify(write(text, "claims.toml"), mcmc=False)


def test_an_unreadable_table_keeps_its_place_and_its_number(going_on):
    found = going_on(MODEL + TABLE.replace("survival(1)", "q") + TABLE.replace("text", "txt") + TABLE)
    assert [(one.label, one.verdict) for one in found.tables] == [
        ("Table 1", "unreadable"),
        ("Table 2", "unreadable"),
        ("Table 3", "holds"),
    ]
    assert "unknown name 'q'" in found.tables[0].reason


def test_an_improper_posterior_stops_only_the_claims_about_it(going_on):
    found = going_on(MODEL.replace("1/theta", "exp(theta^2)") + MEAN + RIGHT)
    assert ([one.verdict for one in found.claims], found.model_faults) == (["unreadable", "holds"], ())


def test_a_definition_that_nothing_uses_is_still_reported(going_on):
    found = going_on(MODEL + '[define]\nT = "sum(x"\n' + RIGHT)
    assert (found.claims[0].verdict, found.verdict, len(found.unreadable_sections)) == ("holds", "unreadable", 1)


def test_a_model_that_cannot_be_read_is_refused_with_all_else_that_is_wrong(going_on):
    text = MODEL.replace('x)"', 'x"') + '[define]\nT = "sum(x"\n' + MEAN.replace("n/", "q/") + RIGHT + MEAN + "los = 1"
    with pytest.raises(InvalidInput) as refusal:
        going_on(text)
    for cause in ("[define] T", "[model] pdf", "[model] cdf", "unknown name 'q'", "unknown key 'los'"):
        assert cause in str(refusal.value)
    assert len(refusal.value.messages) == 5


def test_claims_and_tables_are_judged_against_the_one_repair(going_on):
    variants = '[models.censored]\ncensoring = "type-II"\n[models.own]\npdf = "2*theta*exp(-theta*x)"\n'
    claims = RIGHT + RIGHT + 'model = "censored"\n' + RIGHT + 'model = "own"\n' + RIGHT.replace("1/", "2/")
    found = going_on(
        MODEL.replace('"theta*exp', '"exp') + variants + claims + TABLE + TABLE.replace("text", 'model = "own"\ntext')
    )
    assert [(one.model, one.part, one.repair and str(one.repair)) for one in found.model_faults] == [
        (None, "pdf", "theta*exp(-theta*x)"),
        ("own", "pdf", None),
    ]
    verdicts = [one.verdict for one in (*found.claims, *found.tables)]
    assert verdicts == ["holds", "holds", "undecided", "refuted", "holds", "undecided"]
    assert ["repaired model" in one.reason for one in found.claims] == [True, True, False, True]
    assert "repaired model" in found.tables[0].remarks[0]
    assert "more than one change" in found.tables[1].reason


def test_a_wrong_model_is_reported_even_if_no_claim_can_be_read(going_on):
    found = going_on(MODEL.replace("1 - exp", "exp") + MEAN.replace("n/", "q/"))
    assert [str(one.repair) for one in found.model_faults] == ["1 - exp(-theta*x)"]


def test_a_wrong_model_is_never_a_verdict_of_holds(going_on):
    found = going_on(MODEL.replace("1 - exp", "exp") + RIGHT)
    assert (found.claims[0].verdict, found.verdict) == ("holds", "refuted")


@pytest.mark.parametrize(
    ("error", "verdict", "words"),
    [
        (KeyError("planted"), "undecided", "bayescheck itself failed"),
        (InvalidInput("planted."), "unreadable", "planted"),
    ],
)
def test_what_is_raised_over_one_claim_or_table_costs_only_that_one(
    going_on, write, monkeypatch, error, verdict, words
):
    def fail(*_):
        raise error

    judge = readings.judge
    monkeypatch.setattr(
        readings, "judge", lambda one, *rest: (fail if one.stated.label == "mean" else judge)(one, *rest)
    )
    monkeypatch.setattr(StatedTable, "judged", fail)
    found = going_on(MODEL + MEAN + RIGHT + TABLE)
    assert [one.verdict for one in (*found.claims, *found.tables)] == [verdict, "holds", verdict]
    assert words in found.claims[0].reason
    with pytest.raises(type(error)):
        verify(write(MODEL + MEAN, "claims.toml"), mcmc=False)


def test_a_failure_in_the_cross_check_leaves_the_claims_that_rest_on_it_undecided(going_on, monkeypatch):
    monkeypatch.setattr(Nuts, "check_reference", lambda *_: 1 / 0)
    found = going_on(MODEL + MEAN + RIGHT, mcmc=True)
    assert ([one.verdict for one in found.claims], found.reference_checks) == (["undecided", "holds"], ())
    assert "Quadrature alone finds that it holds" in found.claims[0].reason
