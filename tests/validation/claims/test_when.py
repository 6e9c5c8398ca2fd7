import pytest

from analytic import InvalidInput
from tests.validation.claims.exponential import judged, with_model
from validation import ClaimSet, Model

pytestmark = pytest.mark.no_pymc

UNCENSORED = "(n + a)/(sum(x) + b)"


@pytest.mark.parametrize(
    ("when", "verdict"),
    [
        ("d == n", "holds"),
        ("d = n and n ≥ 2", "holds"),
        ("not d < n", "holds"),
        ("(d == n or n < 0) and (a + b) > 1", "holds"),
        ("40 < n <= d", "holds"),
        ("d == n and 5 < T < 6", "holds"),
        ("d >= n - 1", "refuted"),
        ("n == 77 and d == 1", "refuted"),
        ("d > n", "undecided"),
        (lambda n, d: n == d, "holds"),
    ],
    ids=lambda value: value if isinstance(value, str) else "function",
)
def test_a_claim_is_judged_only_where_its_condition_is_true(when, verdict):
    assert judged("mean", UNCENSORED, when=when).verdict == verdict


def test_a_condition_may_choose_among_the_constants():
    assert judged("mean", "(d + 0.1)/(T + b)", when="a == 0.1", constants={"a": [0.1, 3]}).verdict == "holds"


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ("d", "expected a comparison"),
        ("(d > 1) + 1 > 0", "no number"),
        ("y > 1", "unknown name"),
        ("x > 1", "inside sum"),
        (True, "in quotes"),
        ("d > 1 && n > 1", "write and"),
    ],
)
def test_a_slip_in_a_condition_is_explained(when, message):
    with pytest.raises(InvalidInput, match=message):
        judged("mean", UNCENSORED, when=when)


def test_a_comparison_in_a_formula_points_to_when():
    with pytest.raises(InvalidInput, match="`when`"):
        judged("mean", "d > 1")


@pytest.mark.parametrize(("edge", "verdict"), [(13.5, "refuted"), (17, "holds")])
def test_an_approximation_is_tried_at_the_edge_of_its_piece(edge, verdict):
    assert judged("mean", "(d + a)/(T + b)*(1 + exp(-T))", when=f"T > {edge}").verdict == verdict


@pytest.mark.parametrize(("edge", "verdict"), [("0.999*max(x)", "refuted"), ("max(x)", "holds")])
def test_a_density_is_tried_at_the_edge_of_its_piece(edge, verdict):
    model = Model(parameter="theta", pdf="1/theta", cdf="x/theta", x_range=(0, "theta"), prior="1/theta")
    given = ClaimSet(model=model, claims=[])
    assert judged("predictive-pdf", "n/(n + 1)*max(x)^n/y^(n + 1)", when=f"y > {edge}", given=given).verdict == verdict
    assert "where the density is zero" in judged("posterior-pdf", "n*max(x)^n/theta^(n + 1)", given=given).reason


def test_a_narrow_condition_gets_more_data_sets():
    model = Model(
        parameter="theta", pdf="1 + theta*(2*x - 1)", cdf="x + theta*(x^2 - x)", x_range=(0, 1), parameter_range=(-1, 1)
    )
    given = ClaimSet(model=model, claims=[], define={"u": "sum(2*x - 1)", "q": "prod(2*x - 1)"})
    for formula, verdict in (("-u/(2*q)", "refuted"), ("max(-1, min(1, -u/(2*q)))", "holds")):
        assert judged("mle", formula, when="n == 2 and q < 0", given=given).verdict == verdict


def test_a_condition_on_the_size_still_gets_every_scale():
    given = with_model(parameter_range=(0, 1e6), censoring="random")
    assert judged("mle", "1/T", when="d == 1 and n == 7", given=given).verdict == "refuted"
