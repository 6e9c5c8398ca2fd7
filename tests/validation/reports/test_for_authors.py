"""The HTML report of `verify` has mathematics and plain words, and none of our syntax or advice."""

import html
import re
from dataclasses import replace
from importlib import resources
from pathlib import Path

import pytest

from validation import Claim, ClaimSet, Model, verify
from validation.claims.cells import Table
from validation.claims.claim_keys import QUANTITIES
from validation.claims.findings import Counterexample, Finding, ModelFault, Repair, Verification
from validation.expressions.parser import parse
from validation.expressions.tree import FUNCTIONS, Name, apply
from validation.reports import as_html, subjects
from validation.reports.mathml import typeset
from validation.reports.prose import LEFT_OUT, in_print

TESTS = Path(__file__).parents[1]
EXAMPLES = ("derivation", "latex", "numbers", "salman", "simulation")
CASES = ("constants-all-one", "mode-of-a-kink", "removals-as-constant", "rounded-pdf")
FILES = [
    *(resources.files("validation") / "examples" / f"{name}.toml" for name in EXAMPLES),
    *(TESTS / "claims" / "cases" / f"{name}.toml" for name in (*CASES, "rounded-constant", "no-failures")),
    *(TESTS / "claims" / "right" / f"{name}.toml" for name in ("approximations", "doubly")),
    TESTS / "released" / "numbers-and-tables-format-1.toml",
]
OURS = re.compile(
    r"""[`"{] | (?<!\d)\* | --\w | [a-z]:[a-z\d] | [a-z]\[ | \[(constants|define|model|data|table) | \de[-+]\d
    | \b(inf|nan|None|theta|alpha|lambda|mu|xc|loglik|up_to|[Yy]our?|say\ so|list\ a\ few|If\ (it|that)\ is\ meant)\b
    | \b(sum|prod|mean|diff|integral|pdf|cdf|mle|survival|prior|count)\( | _(mean|ppf|cdf|pdf|range|error|time)\b""",
    re.VERBOSE,
)
MODEL = Model(parameter="theta", pdf="theta*exp(-theta*x)", prior="1/theta")
WHOLE_LINE = (-float("inf"), float("inf"))
REFUSAL = "Claim 'Eq. 9', formula: unknown name `q`; list it in [constants], or write sum(x)."


def visible(result):
    return as_text(re.sub(r"(?s)<head>.*</head>|<footer>.*", "", as_html.render("verify", result, 1)))


def as_text(page):
    """A subscript is set off, so that it does not run into its neighbours."""
    page = re.sub(r"<msub>(<mi[^>]*>\w+</mi>)", r"\1_", str(page)).replace("</msub>", " ")
    page = re.sub(r"</?(m[a-z]+|b|span|sup)\b[^>]*>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def our_syntax(result):
    """Labels, notes and titles are their author's own text, so they are left out."""
    claims = tuple(replace(one, label="A", note=None) for one in result.claims)
    text = visible(replace(result, title="", claims=claims))
    assert LEFT_OUT not in text
    return [text[max(one.start() - 30, 0) : one.end() + 30] for one in OURS.finditer(text)]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_report_shows_none_of_our_syntax(path):
    assert our_syntax(verify(path, mcmc=False)) == []


@pytest.fixture(scope="module")
def awkward():
    model = Model(
        parameter="mu", pdf="exp(-(x - mu)^2/2)/sqrt(2*pi)", prior="1", parameter_range=WHOLE_LINE, x_range=WHOLE_LINE
    )
    claims = [
        Claim(label="A", quantity="estimate", loss="linex:$c$", formula="mean(x) - c/(2*n)", when="n >= 2 and c != 0"),
        Claim(label="B", quantity="mean", of="exp(mu*t)", formula="exp(mean(x)*t + t/(2*n))"),
        Claim(label="C", quantity="mean", formula="x[1]", when="n < 1"),
        Claim(label="D", equals="posterior_mean(mu)", formula="mle(mu)*1.2345678/1.23456"),
    ]
    return verify(ClaimSet(model=model, claims=claims, constants={"c": [0.5, 2], "t": [0.6, 1.4]}), mcmc=False)


def test_what_a_claim_is_about_is_said_in_words_and_symbols(awkward):
    text = visible(awkward)
    assert our_syntax(awkward) == []
    for words in (
        "μ from −∞ to ∞",
        "the Bayes estimator, under LINEX loss, with the constant c, provided that n≥2 and c≠0",
        "the posterior mean of exp(μ·t)",
        "Its condition is true at no setting",
        "E[μ∣data]",
    ):
        assert words in text


def test_a_hint_does_not_say_that_an_unlisted_value_was_among_those_tried(awkward):
    assert awkward.claims[1].hint.startswith("Right in the special case t = 1")


def test_the_edges_of_censoring_are_among_the_settings_and_not_all_of_them():
    model = replace(MODEL, censoring="type-II", survival="exp(-theta*x)")
    claim = Claim(label="A", quantity="mle", formula="d/(sum(x) + sum(xc))")
    assert verify(ClaimSet(model=model, claims=[claim]), mcmc=False).claims[0].tried.endswith(", including d = n")


def test_the_cross_check_by_nuts_is_in_symbols_too():
    found = verify(ClaimSet(model=MODEL, claims=[Claim(label="A", quantity="mean", formula="(n + 1)/sum(x)")]))
    assert (our_syntax(found), "θ: mean" in visible(found)) == ([], True)
    check, text = found.reference_checks[0], visible(found)
    assert "not on the paper's data" in text
    assert (
        f"on simulated data with {check.name} quantity quadrature NUTS tolerance detectable error verdict "
        f"θ: mean {check.comparisons[0].exact:.8g} {check.comparisons[0].mcmc:.5g} "
    ) in text


@pytest.mark.parametrize(
    ("title", "parameters", "words"),
    [
        ("estimate, loss (estimate - theta)^2", ("theta",), "`(theta_hat - theta)^2`"),
        ("estimate of b, loss (estimate - b)^2/a", ("a", "b"), "`(b_hat - b)^2/a`"),
        ("estimate of 1/a, loss (estimate - a)^2", ("a",), "`(g_hat - 1/a)^2`, where `g_hat` is the estimate"),
        ("estimate of 1/a, loss (estimate - 1/a)^2", ("a",), "`(g_hat - 1/a)^2`, where `g_hat` is the estimate"),
        ("estimate, loss estimate/a_hat - a", ("a",), "`g_hat/a_hat - a`, where `g_hat` is the estimate"),
    ],
)
def test_the_estimate_in_a_loss_wears_a_hat(title, parameters, words):
    finding = Finding(label="A", quantity=title, verdict="holds", parameters=parameters)
    assert subjects.subject(finding).endswith(in_print(f"under the loss {words}"))


def test_a_loss_and_a_dropped_constant_are_put_plainly():
    claims = [
        Claim(label="A", quantity="estimate", loss="(estimate - theta)^2", formula="n/sum(x)"),
        Claim(label="B", equals="loglik()", up_to="constant", formula="2*n*log(theta) - theta*sum(x)"),
    ]
    text = visible(verify(ClaimSet(model=MODEL, claims=claims), mcmc=False, repairs=False))
    assert "under the loss (θ^−θ)2" in text
    assert "so that the constant drops out: the value here minus the value at θ = " in text


def test_an_interval_with_both_ends_wrong_says_so():
    # The MLE is 2/3 and its standard error 1/3, so the upper end is (2 + 1.96)/3.
    claims = [Claim(label="A", quantity="wald", printed=["0.118", "1.215"])]
    text = visible(verify(ClaimSet(model=MODEL, claims=claims, data={"x": [0.5, 1, 1.5, 3]}), mcmc=False))
    assert "The upper end is wrong too. " in text
    assert "The upper end is wrong too: it is printed as 1.215, and should be 1.32." in text


def test_every_quantity_and_function_has_a_form_for_print():
    assert QUANTITIES.keys() <= subjects.QUANTITIES.keys()
    for head, (count, *_) in FUNCTIONS.items():
        assert not OURS.search(as_text(typeset(apply(head, *[Name("z")] * count)))), head


class UnreadableTable(Table):
    verdict = "unreadable"


def test_what_could_not_be_read_is_only_said_not_to_be_checked():
    found = Verification(
        title="",
        claims=(Finding(label="Eq. 9", quantity="", verdict="unreadable", reason=REFUSAL),),
        tables=(UnreadableTable(label="Table 2", caption="", assumed=REFUSAL, cells=(), remarks=[REFUSAL]),),
    )
    assert visible(found) == (
        "Claims 1 claim was not checked. 1 table was not checked. "
        "claim verdict in short Eq. 9 not checked Table 2 not checked"
    )


@pytest.fixture(scope="module")
def sound():
    return verify(ClaimSet(model=MODEL, claims=[Claim(label="A", quantity="mle", formula="n/sum(x)")]), mcmc=False)


def with_fault(sound, repair):
    fault = ModelFault(
        part="pdf",
        reason="At theta = 2 the density integrates to 0.5, not 1.",
        counterexample=Counterexample(0.5, 1.0, {"theta": 2.0}),
        repair=repair,
    )
    model = replace(sound.models[0], parts={"pdf": parse("exp(-theta*x)")})
    return replace(sound, model_faults=(fault,), models=(model,))


def test_a_fault_of_the_model_comes_first_with_its_repair(sound):
    found = with_fault(sound, Repair({"pdf": parse(MODEL.pdf)}, ("multiply the whole by `theta`",), {}))
    assert our_syntax(found) == []
    assert visible(found).partition(" The claims claim verdict")[0] == (
        "Claims The model's density cannot be right as it is stated. Of 1 claim checked, 1 holds. "
        "A fault in the model refuted The model's density As stated exp(−θ·x) Repaired θ ·exp(−θ·x) "
        "At θ = 2 the density integrates to 0.5, not 1. "
        "Repair: multiply the whole by θ. The claims about this model were judged against the repaired model."
    )


def test_a_faults_counter_example_is_shown_if_its_reason_lacks_it(sound):
    found = with_fault(sound, None)
    found = replace(found, model_faults=(replace(found.model_faults[0], reason="It is no density."),))
    assert "It is no density. At θ = 2: the model as stated gives 0.5; the right value is 1." in visible(found)


def test_a_table_may_have_a_verdict_and_no_cells(sound):
    text = visible(replace(sound, tables=(Table(label="Table 2", caption="", assumed="", cells=()),)))
    assert ("Tables holds Table 2" in text, "cells" in text) == (True, False)


def test_a_fault_with_no_repair_leaves_the_claims_undecided(sound):
    text = visible(with_fault(sound, None))
    assert ("the claims about this model could not be decided" in text, "Repaired" in text) == (True, False)


@pytest.mark.parametrize(
    ("claimed", "reference", "words"),
    [
        (None, 2.5, "he formula has no finite value; the right value is 2.5."),
        (2.5, None, "he formula gives 2.5, but the quantity is infinite or does not exist."),
    ],
)
def test_a_counter_example_may_lack_either_value(sound, claimed, reference, words):
    example = Counterexample(claimed, reference, {"n": 1, "data": "your own"})
    text = visible(replace(sound, claims=(replace(sound.claims[0], verdict="refuted", counterexample=example),)))
    assert (f"T{words}" in text, f"At n = 1, on the data supplied: t{words}" in text) == (True, True)


def test_a_change_too_long_to_quote_is_left_to_the_highlight(sound):
    repair = Repair({"formula": parse("n")}, ("write `a*(b + … + c)` for `n`",), {})
    found = replace(sound, claims=(replace(sound.claims[0], verdict="refuted", repair=repair),))
    assert (our_syntax(found), "Repair: make the change that is highlighted." in visible(found)) == ([], True)
