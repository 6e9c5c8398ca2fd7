"""Textbook results for models that the product has no code for: (model, constants, define, claims)."""

import re
from math import inf

from validation import Claim, ClaimSet, Model

GAMMA_PRIOR = "theta^(a-1) * exp(-b*theta)"
AB = {"a": [0.5, 3], "b": 2}


def claim(quantity, formula=None, **fields):
    return Claim(
        label=f"{quantity} {fields.get('loss', '')} {fields.get('of', '')}".strip(),
        quantity=quantity,
        formula=formula,
        **fields,
    )


def gamma_posterior(exposure, constants=(), claims=(), **model):
    return ClaimSet(
        model=Model(parameter="theta", prior=GAMMA_PRIOR, **model),
        constants=AB | dict(constants),
        define={"A": "d + a", "B": f"b + {exposure}"},
        claims=[
            claim("mean", "A/B"),
            claim("variance", "A/B^2"),
            claim("mode", "(A - 1)/B"),
            claim("posterior-pdf", "B^A/gamma(A) * theta^(A - 1) * exp(-B*theta)"),
            *claims,
        ],
    )


UNSEEN = {
    "lomax": gamma_posterior(
        "sum(log(1 + x/s)) + sum(log(1 + xc/s))",
        {"s": [0.5, 3]},
        [claim("predictive-pdf", "A*B^A/((s + y)*(B + log(1 + y/s))^(A + 1))")],
        pdf="theta/s * (1 + x/s)^(-theta - 1)",
        cdf="1 - (1 + x/s)^(-theta)",
        censoring="random",
    ),
    "kumaraswamy": gamma_posterior(
        "-sum(log(1 - x^c))",
        {"c": 2.5},
        [claim("predictive-quantile", "(1 - exp(B*(1 - (1 - p)^(-1/A))))^(1/c)")],
        pdf="theta*c*x^(c - 1)*(1 - x^c)^(theta - 1)",
        survival="(1 - x^c)^theta",
        x_range=(0, 1),
    ),
    "inverse rayleigh": gamma_posterior(
        "sum(1/x^2)",
        claims=[claim("mse", "theta^2*(n + 2)/((n - 1)*(n - 2))", estimator="n/sum(1/x^2)")],
        pdf="2*theta/x^3 * exp(-theta/x^2)",
        cdf="exp(-theta/x^2)",
    ),
    "gompertz": gamma_posterior(
        "sum(exp(x) - 1) + (n - d)*(exp(t0) - 1)",
        {"t0": [0.3, 1]},
        pdf="theta*exp(x)*exp(-theta*(exp(x) - 1))",
        cdf="1 - exp(-theta*(exp(x) - 1))",
        censoring="type-I",
        stop_time="t0",
    ),
    "exponential, functions and own losses": gamma_posterior(
        "sum(x)",
        {"q": 0.8},
        [
            claim("mode", "B/(A + 1)", of="1/theta"),
            claim("median", "exp(-2*gamma_ppf(0.5, A)/B)", of="exp(-2*theta)"),
            claim("variance", "(B/(B + 4))^A - (B/(B + 2))^(2*A)", of="exp(-2*theta)"),
            claim("posterior-pdf", "B^A/gamma(A) * theta^(-A - 1) * exp(-B/theta)", of="1/theta"),
            claim("estimate", "B/(A - 1)", loss="(estimate - 1/theta)^2", of="1/theta"),
            claim("estimate", "exp(digamma(A))/B", loss="(log(estimate) - log(theta))^2"),
            claim("estimate", "gamma_ppf(q, A)/B", loss="max(q*(theta - estimate), (1 - q)*(estimate - theta))"),
            claim("estimate", "sqrt(A*(A - 1))/B", loss="estimate/theta + theta/estimate - 2"),
            claim("posterior-risk", "1/(A - 1)", loss="quadratic"),
            claim("mean", "digamma(A) - log(B)", of="log(theta)"),
            claim("mle", "sum(x)/n", of="1/theta"),
        ],
        pdf="theta*exp(-theta*x)",
        cdf="1 - exp(-theta*x)",
    ),
    "maxwell": ClaimSet(
        model=Model(
            parameter="theta",
            pdf="4/sqrt(pi) * theta^(-3/2) * x^2 * e^(-x^2/theta)",
            cdf="gammainc(3/2, x^2/theta)",
            prior="1/theta",
        ),
        claims=[
            claim("mean", "sum(x^2)/(3*n/2 - 1)"),
            claim("equal-tailed", lower="2*sum(x^2)/chi2_ppf(0.975, 3*n)", upper="2*sum(x^2)/chi2_ppf(0.025, 3*n)"),
            claim("mse", "2*theta^2/(3*n)", estimator="2*sum(x^2)/(3*n)"),
        ],
    ),
    "lognormal location": ClaimSet(
        model=Model(
            parameter="μ",
            pdf="exp(-(log(x) - mu)^2/2) / (x*sqrt(2*pi))",
            cdf="1/2 + (log(x) - mu)/abs(log(x) - mu) * gammainc(1/2, (log(x) - mu)^2/2)/2",
            prior="exp(-(mu - m)^2/2)",
            parameter_range=(-inf, inf),
        ),
        constants={"m": [-2, 0], "k": -1.5},
        define={"M": "(sum(log(x)) + m)/(n + 1)"},
        claims=[
            claim("mean", "M"),
            claim("mle", "sum(log(x))/n"),
            claim("estimate", "M - k/(2*(n + 1))", loss="linex:k"),
            claim("estimate", "M", loss="(estimate - mu)^4"),
            claim("hpd", lower="M - sqrt(chi2_ppf(0.95, 1)/(n + 1))", upper="M + sqrt(chi2_ppf(0.95, 1)/(n + 1))"),
        ],
    ),
    "gumbel, on the whole line": gamma_posterior(
        "sum(exp(-x))", pdf="theta*exp(-x - theta*exp(-x))", cdf="exp(-theta*exp(-x))", x_range=(-inf, inf)
    ),
    "a parameter between 0 and 1": ClaimSet(
        model=Model(parameter="p", pdf="-log(p) * p^x", survival="p^x", prior="p^(beta - 1)", parameter_range=(0, 1)),
        constants={"beta": [0.5, 2]},
        claims=[claim("mean", "((sum(x) + beta)/(sum(x) + beta + 1))^(n + 1)"), claim("mle", "exp(-n/sum(x))")],
    ),
    "a guarantee time": ClaimSet(
        model=Model(
            parameter="gamma",
            pdf="lambda*exp(-lambda*(x - gamma))",
            survival="exp(-lambda*(x - gamma))",
            prior=1,
            x_range=("gamma", inf),
        ),
        constants={"lambda": [0.5, 2]},
        claims=[claim("mle", "min(x)"), claim("mean", "min(x)/(1 - exp(-n*lambda*min(x))) - 1/(n*lambda)")],
    ),
}

# Sampling risks reach right up to the edge of the support, where rounding blurs the cdf.
UNSEEN["shifted exponential"] = ClaimSet(
    model=Model(parameter="theta", pdf="theta*exp(-theta*(x - m))", cdf="1 - exp(-theta*(x - m))", x_range=("m", inf)),
    constants={"m": [0.5, 3, 1000]},
    claims=[
        claim("bias", "theta/(n - 1)", estimator="n/sum(x - m)"),
        claim("mse", "theta^2*(n + 2)/((n - 1)*(n - 2))", estimator="n/sum(x - m)"),
    ],
)

UNSEEN["lognormal spread"] = ClaimSet(
    model=Model(
        parameter="v",
        pdf="exp(-log(x)^2/(2*v)) / (x*sqrt(2*pi*v))",
        cdf="Φ(log(x)/sqrt(v))",
        prior="v^(-a - 1) * exp(-b/v)",
    ),
    constants=AB | {"k": 1.5},
    define={"A": "a + n/2", "B": "b + sum(log(x)^2)/2"},
    claims=[
        claim("mean", "B/(A - 1)"),
        claim("variance", "trigamma(A)", of="log(v)"),
        claim("estimate", "-log(2*(k*B)^(A/2) * besselk(A, 2*sqrt(k*B)) / gamma(A))/k", loss="linex:k"),
        claim("mean", "1 - betainc(A, 1/2, B/(B + 1/2))/2", of="(1 + erf(1/sqrt(2*v)))/2"),
    ],
)

# This cdf is 0/0 at its median.
UNSEEN["laplace"] = ClaimSet(
    model=Model(
        parameter="theta",
        pdf="exp(-abs(x)/theta)/(2*theta)",
        cdf="1/2 + x/abs(x) * (1 - exp(-abs(x)/theta))/2",
        prior="1/theta",
        x_range=(-inf, inf),
    ),
    claims=[claim("mean", "sum(abs(x))/(n - 1)"), claim("mse", "theta^2/n", estimator="sum(abs(x))/n")],
)


def exponentiated(density, cdf, **constants):
    """The cdf to the power theta. Written as a difference, it rounds to nothing near zero."""
    g, big_g = (re.sub(r"\bx\b", "y", text) for text in (density, cdf))
    claims = [
        claim("predictive-pdf", f"({g})/({big_g}) * A*B^A/(B - log({big_g}))^(A + 1)"),
        claim("bias", "theta/(n - 1)", estimator="n/(B - b)"),
    ]
    model = {"pdf": f"theta*({density})*({cdf})^(theta - 1)", "cdf": f"({cdf})^theta"}
    return gamma_posterior(f"-sum(log({cdf}))", constants, claims, **model)


UNSEEN["exponentiated gamma"] = exponentiated("x*exp(-x)", "1 - exp(-x)*(x + 1)")
UNSEEN["exponentiated lindley"] = exponentiated(
    "s^2/(1 + s)*(1 + x)*exp(-s*x)", "1 - (1 + s + s*x)/(1 + s)*exp(-s*x)", s=[0.5, 3]
)

UNSEEN["half-normal"] = ClaimSet(
    model=Model(parameter="theta", pdf="2*exp(-x^2/theta)/sqrt(pi*theta)", cdf="erf(x/sqrt(theta))", prior="1/theta"),
    claims=[claim("mean", "sum(x^2)/(n/2 - 1)"), claim("mle", "2*sum(x^2)/n")],
)
