"""A message for the referee becomes words and mathematics for the authors."""

import re

import pytest

from validation.expressions.edits import quoted
from validation.expressions.parser import parse
from validation.reports.prose import LEFT_OUT, for_authors, in_print
from validation.trials.scales import Purpose


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("It diverges. If it is not meant for those, say so with `when`.", "It diverges."),
        ("It is wrong at a = 2. If it is meant for any values, list a few unlike ones.", "It is wrong at a = 2."),
        ("The two differ. Use --no-mcmc to rest on quadrature.", "The two differ."),
        ("It ran out of time: do an inner integral in closed form.", "It ran out of time."),
        ("NUTS diverged 3 times: reparameterise the model; raise target_accept.", "NUTS diverged 3 times."),
        ('With such a model, equals = "posterior_mean(…)" is quicker.', ""),
        ("The times are not stated (a type-I test needs stop_time).", "The times are not stated."),
        ("Untested at 3 settings: a kink works only through `of`.", "Untested at 3 settings."),
        ("Its condition `when` is never true on your own data.", "Its condition is never true on the data supplied."),
        ("[data]: 3 failed, 2 censored.", "The data: 3 failed, 2 censored."),
        (
            "Allowing for rounding: read 0.693 as log(2) and 2.507 as sqrt(2*pi). It holds.",
            "Allowing for rounding, we read 0.693 as `log(2)` and 2.507 as `sqrt(2*pi)`. It holds.",
        ),
        (None, ""),
    ],
)
def test_advice_is_dropped_and_the_finding_kept(message, expected):
    assert for_authors(message) == expected


@pytest.mark.parametrize(
    "message",
    [
        "Exact in the smallest tests. Larger ones were checked by simulation only: at best to ±0.3%.",
        "At n = 2,048 it has no error to speak of: less than 0.01%.",
        "It would also hold with `sum(x^2)*(a + 1)` for `x[j]` (always at next_rate = 2).",
        "The column 'mse_linex: use *. If' has the wrong sign.",
        "Off by a constant factor: the formula gives 1/2 times the right value.",
    ],
)
def test_a_statement_is_kept_whole(message):
    assert for_authors(message) == message


@pytest.mark.parametrize(
    "message",
    [
        "Frobnicate the prior.",
        "It needs sum(x).",
        "It is x[j].",
        "The loss is linex:c.",
        "It lacks `up_to`.",
        "It has some_new_key.",
        "It is in [constants].",
        "It is `a + … + b`.",
        "It has a stray ` mark.",
    ],
)
def test_what_is_not_known_to_be_plain_leaves_only_a_trace(message):
    assert for_authors(f"It holds. {message}") == f"It holds. {LEFT_OUT}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("at theta = -2, lambda1 = 3e-08, x = [1, 2e+01]", "at θ = −2, λ1 = 3×10^−8, x = (1, 20)"),
        ("from -inf to inf, by `sum(x)`", "from −∞ to ∞, by ∑x"),
        ("the gamma function of a chi-square, type-2", "the gamma function of a chi-square, type-2"),
        ("<b>[1 <i>] `<u>`", "&lt;b&gt;(1 &lt;i&gt;) `&lt;u&gt;`"),
    ],
)
def test_symbols_are_typeset_and_the_rest_stays_text(text, expected):
    assert re.sub("<[^>]*>", "", str(in_print(text)).replace("<sup>", "^")) == expected


LONG = quoted(parse(" + ".join(f"a{place}*b" for place in range(12))))


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            f"It matches, but would also match with {LONG} for `c`, or the term {LONG} left out.",
            "It matches, but would also match with a long expression for `c`, or a long term left out.",
        ),
        (
            "If the paper states that condition, it is too wide.",
            "That condition is too wide, if the paper states it.",
        ),
        (
            "It counts 4 parameters: lambda, beta, shape, and 1 of the constants rate_one, k.",
            "It counts 4 parameters: `lambda`, `beta`, `shape`, and 1 of the constants `rate_one`, `k`.",
        ),
        (
            "Its range may be what is wrong: it is a distribution for x from x_min to infinity.",
            "Its range may be what is wrong: it is a distribution for x from `x_min` to infinity.",
        ),
        (
            "There is no MLE: the log-likelihood keeps rising as shape_one nears 0.5.",
            "There is no MLE: the log-likelihood keeps rising as `shape_one` nears 0.5.",
        ),
    ],
)
def test_a_finding_is_not_lost_for_the_way_it_is_spelled(message, expected):
    assert for_authors(message) == expected


@pytest.mark.parametrize("purpose", Purpose)
def test_why_a_setting_was_tried_reaches_the_authors(purpose):
    said = for_authors(f"Untested at 1 setting ({purpose.value}).")
    assert said == f"Untested at 1 setting ({purpose.value.replace('your data', 'the data supplied')})."
