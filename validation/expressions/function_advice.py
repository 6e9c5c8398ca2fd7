"""What to write in place of a function that the language does not have."""

from validation.expressions.tree import FUNCTIONS, VECTORS
from validation.spelling import suggest

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi"
_GREEK += " psi omega"
# Longer names match in any case, and with or without underscores. A single letter matches only as it stands.
_WRITE = {
    "C choose comb nchoosek ncr binomial": "binom(n, k) for a binomial coefficient",
    "int integrate nintegrate quad quadgk": "integral(e, u, from, to)",
    "summation nsum symsum": "sum(e, j, from, to), or sum(e) over the data",
    "product nproduct symprod": "prod(e, j, from, to), or prod(e) over the data",
    "D deriv derivative grad": "diff(e, theta) for a derivative",
    "gammaln loggamma lngamma": "lgamma(x)",
    "lbeta betaln": "log(beta(a, b))",
    "poch pochhammer": "prod(a + j, j, 0, k - 1), or gamma(a + k)/gamma(a) if a > 0",
    "qchisq chi2inv": "chi2_ppf(p, df), where p is the lower tail",
    "qgamma gaminv gammaincinv": "gamma_ppf(p, shape)/rate",
    "qnorm norminv ndtri probit": "normal_ppf(p)",
    "qt tinv": "t_ppf(p, df)",
    "qbeta betainv betaincinv": "beta_ppf(p, a, b)",
    "qf finv": "f_ppf(p, dfn, dfd)",
    "pnorm normcdf ndtr": "normal_cdf(z)",
    "dnorm normpdf": "exp(-z^2/2)/sqrt(2*pi)",
    "pgamma gamcdf": "gammainc(shape, rate*x)",
    "pchisq chi2cdf": "gammainc(df/2, x/2)",
    "pbeta betacdf betaregularized": "betainc(a, b, x)",
    "igamma incgamma incompletegamma gammaupper gammalower": "upper_gamma(a, z) or lower_gamma(a, z) for an incomplete "
    "gamma function",
    "ibeta incbeta incompletebeta": "betainc(a, b, x) for the regularised incomplete beta function, "
    "and x^a/a*hyp2f1(a, 1 - b, a + 1, x) for the plain one, whose b may be negative",
    "Q gammaregularized": "gammaincc(a, x) for the regularised upper incomplete gamma function",
    "W productlog lambert": "lambertw(z), or lambertw(z, -1) for the lower branch of Lambert's function",
    "M kummer kummerm hypergeometric1f1": "hyp1f1(a, b, z) for Kummer's function",
    "hyper hypergeom hypergeo hypergeometric hypergeometric2f1": "hyp2f1(a, b, c, z) or hyp1f1(a, b, z)",
    "F": "cdf(t) for the model's distribution function, or hyp2f1(a, b, c, z) for Gauss's function",
    "f density": "pdf(t) for the model's density",
    "S R sf reliability": "survival(t) for the model's reliability",
    "h hazard": "pdf(t)/survival(t) for the model's hazard",
    "L likelihood lik": "exp(loglik()) for the likelihood",
    "l loglikelihood": "loglik() for the log-likelihood",
    "E expectation expect": "posterior_mean(e) or sampling_mean(e) for an expectation, or mean(x) for the data's mean",
    "var variance": "posterior_mean(e^2) - posterior_mean(e)^2, or the same with sampling_mean or mean",
    "B": "beta(a, b) for the beta function",
    "K kv": "besselk(order, x) for the modified Bessel function",
    "log10 lg": "log(x)/log(10)",
    "log2": "log(x)/log(2)",
    "log1p": "log(1 + x), which loses no digits here",
    "expm1": "exp(x) - 1, which loses no digits here",
    "csc cosec sec cot": "1/sin(x), 1/cos(x) or 1/tan(x)",
    "median": 'x[(d + 1)/2] for the median of an odd number of times, or quantity = "median" for the posterior\'s',
    "pow power": "a^b",
    "asin arcsin": "arctan(x/sqrt(1 - x^2))",
    "acos arccos": "pi/2 - arctan(x/sqrt(1 - x^2))",
    "besseli iv": "(x/2)^v*exp(-x)*hyp1f1(v + 1/2, 2*v + 1, 2*x)/gamma(v + 1) for the Bessel function I of order v",
    "zeta": "sum(1/j^s, j, 1, inf) for Riemann's function",
    "ei expi expint exp1 e1 expintegrale expintegralei": "upper_gamma(0, x) for E1(x), which is -Ei(-x), where x > 0",
    "polygamma psigamma": "digamma(x), trigamma(x), or (-1)^(m + 1)*factorial(m)*sum(1/(x + j)^(m + 1), j, 0, inf)",
}
_ADVICE = {name: f"Write {text}." for names, text in _WRITE.items() for name in names.split()}
_ADVICE |= dict.fromkeys(
    ("floor", "ceil", "ceiling", "round", "trunc"),
    "There is no rounding, but sum(e, j, from, to) stops at the last j that is at most `to`.",
)


def advice(name: str, *, declared: bool = False) -> str:
    """What follows "'name' is not a function." A `declared` name is a constant, a parameter or a definition."""
    product = f"For a product write {name}*(…)."
    if name in VECTORS:
        return f"For an order statistic write {name}[j]. {product}"
    if declared:
        return product
    known = [*FUNCTIONS, "ln"]
    plain = name.lower().replace("_", "") if len(name) > 1 else name
    same = [one for one in known if one.replace("_", "") == plain]
    found = suggest(same[0], same).strip() if same else _ADVICE.get(plain, "")
    if len(name) == 1 or name.lower().rstrip("0123456789") in _GREEK.split():
        return f"{found} {product}".strip()  # probably a symbol, so a likeness to some function is chance
    return found or suggest(name, known).strip() or product
