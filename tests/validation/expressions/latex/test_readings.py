"""Pasted LaTeX against the same formula typed by hand in the plain syntax."""

import pytest

from tests.validation.expressions.latex.reading import read, vocabulary
from validation.expressions.fingerprints import fingerprint
from validation.expressions.parser import parse, parse_condition
from validation.expressions.printing import as_text
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import names_in
from validation.models.naming import resolved

pytestmark = pytest.mark.no_pymc


def rows(text):
    return [tuple(part.strip() for part in line.split(" ~~ ")) for line in text.strip().splitlines()]


def same(tree, plain):
    return fingerprint(tree) == fingerprint(resolved(parse(plain), (), ()))


ONE_READING = rows(r"""
\frac{n+a}{b+\sum_{i=1}^n x_i} ~~ (n + a)/(b + sum(x))
\hat\theta = \dfrac{n+a}{\sum x_i + b}. ~~ (n + a)/(sum(x) + b)
\hat{\theta}_{BS} &= E(\theta \mid x) \\ &= \frac{n}{T}, \label{eq:7} ~~ n/T
\hat\theta = \frac nT \qquad (2.6) ~~ n/T
\tau^2 = \frac{S}{n} ~~ S/n
f(x;\theta) = \theta e^{-\theta y}, \quad y > 0,\ \theta, a > 0 ~~ theta*exp(-theta*y)
\theta e^{-\theta y} \quad \alpha, \beta > 0 ~~ theta*exp(-theta*y)
\theta \quad e^{-\theta y} \text{ for } 0 < y < \infty ~~ theta*exp(-theta*y)
a k, \quad k \neq 0,\ 0 < p < 1, \; b = 1, 2, \ldots ~~ a*k
\frac{\partial^2 l}{\partial a \partial b} = \frac{\partial^2 l}{\partial b \partial a} = -T ~~ -T
\Gamma^{(1)}(a) ~~ gamma(a)*digamma(a)
n(n+1) ~~ n*(n + 1)
\gamma(n+1) ~~ gamma*(n + 1)
\beta(a+1) \beta(a, b) B(a,b) ~~ beta*(a + 1)*beta(a, b)*beta(a, b)
2abT ~~ 2*a*b*T
e^{-at} ~~ exp(-a*t)
c_1 c_{1} c1 ~~ c1*c1*c1
\frac12 \frac1n \frac{1}2 ~~ 1/(4*n)
{a \over b + 1} {n \choose d} ~~ a/(b + 1)*binom(n, d)
\binom{n}{d} \tbinom nd {}^nC_d ~~ binom(n, d)*binom(n, d)*binom(n, d)
\left(\begin{array}{c} n \\ d \end{array}\right) \begin{pmatrix} a \\ b \end{pmatrix} ~~ binom(n, d)*binom(a, b)
\left(\begin{array}{l} n \\ + d \end{array}\right) a ~~ (n + d)*a
\sqrt{\frac{S}{2n}} \sqrt[3]{a} \sqrt2 ~~ sqrt(S/(2*n))*a^(1/3)*sqrt(2)
-a^2 b^{-1} ~~ -a^2/b*b*b^(-1)
a^\frac12 b^\alpha ~~ a^(1/2)*b^alpha
{\left(a+b\right)}^{2} {a^2}^3 ~~ (a + b)^2*(a^2)^3
\Bigl[ 1 - \big\{ a \big\} \Bigr] \Big{(} a + b \Big{)} ~~ (1 - a)*(a + b)
\left( a + b \right. \\ \left. + n \right) \times \\ & \times T ~~ (a + b + n)*T
a \, b \; n \! T ~ k \cdot t . S ~~ a*b*n*T*k*t*S
θ² × λ − 1 ~~ theta^2*lambda - 1
\vartheta \boldsymbol{\alpha} \mathrm{e}^{a} {\rm e}^b e ~~ theta*alpha*exp(a)*exp(b)*exp(1)
e{^{-a}} \exp^{-b} ~~ exp(-a)*exp(-b)
\exp\left\{-\frac{T}{\theta}\right\} exp(a) \exp{-b} ~~ exp(-T/theta)*exp(a)*exp(-b)
n\ln\theta - \theta\sum x_i ~~ n*log(theta) - theta*sum(x)
\ln a^2 + \ln^2 a + \log a \log b + \ln(a) b + b\log{a} ~~ log(a^2) + log(a)^2 + log(a)*log(b) + 2*log(a)*b
\log_{10} a + \log_e b + \ln\ln n + \ln a / \ln b ~~ log(a)/log(10) + log(b) + log(log(n)) + log(a)/log(b)
\Gamma(n+a)^2 \Gamma\left(\frac12\right) / \Gamma n ~~ gamma(n + a)^2*gamma(1/2)/gamma(n)
\Gamma(a, T) + \gamma(a, T) + \Gamma^2(a) ~~ upper_gamma(a, T) + lower_gamma(a, T) + gamma(a)^2
\psi(n) + \psi'(n) + \psi^{(1)}(a) + \Gamma'(b) ~~ digamma(n) + trigamma(n) + trigamma(a) + gamma(b)*digamma(b)
\Phi(a) \Phi^{-1}(p) \tan^{-1} b ~~ normal_cdf(a)*normal_ppf(p)*arctan(b)
K_{n-1}(2\sqrt{T}) W_{-1}(a) I_p(a, b) ~~ besselk(n - 1, 2*sqrt(T))*lambertw(a, -1)*betainc(a, b, p)
a\,{}_2F_1(a, b; n; p) {}_1F_1(a; b; t) ~~ a*hyp2f1(a, b, n, p)*hyp1f1(a, b, t)
\frac{n!}{(n-d)!} 2n! ~~ factorial(n)/factorial(n - d)*2*factorial(n)
|a - b| + \left|k\right| |a||b| ~~ abs(a - b) + abs(k)*abs(a)*abs(b)
\bar{x} + \bar X_n + \overline{x^2} + \bar{x}^2 ~~ 2*mean(x) + mean(x^2) + mean(x)^2
x_{(1)} + x_{(d)}^2 + x^2_{d:n} + X_{n-1} + x_{\max} ~~ x[1] + 2*x[d]^2 + x[n - 1] + max(x)
\min(x_1, \dots, x_n) + \max_i x_i + \min\{a, b\} + \underset{i}{\min}(x_i) ~~ 2*min(x) + max(x) + min(a, b)
\hat\theta^2 \widehat{\theta} a^* a^{\ast} ~~ theta_hat^2*theta_hat*a_star*a_star
\sum_{i=1}^{d} x_{(i)}^2 + (n-d) x_{(d)}^2 ~~ sum(x^2) + (n - d)*x[d]^2
\sum\limits^n_{i=1} (x_i - \bar x)^2 / n ~~ sum((x - mean(x))^2)/n
\sum x_i^a \ln x_i - \Sigma x^2 + \sum_i \mathrm{xc}_i ~~ sum(x^a*log(x)) - sum(x^2) + sum(xc)
\sum_{i=2}^{n} (n-i+1)(x_i - x_{i-1}) ~~ sum((n - i + 1)*(x[i] - x[i - 1]), i, 2, n)
\sum_{i=1}^n \sum_{j=1}^n x_i x_j ~~ sum(sum(x[i]*x), i, 1, n)
\sum_{i,j=0}^{\infty} a^i b^j ~~ sum(sum(a^i*b^j, j, 0, inf), i, 0, inf)
\overset{n}{\underset{i=1}{\sum}} x_i + {\displaystyle\prod\limits_{i=1}^{n}} x_i ~~ sum(x) + prod(x)
\theta^n \prod_{i=1}^n x_i^{a-1} e^{-\theta\sum_{i=1}^n x_i^a} ~~ theta^n*prod(x^(a - 1))*exp(-theta*sum(x^a))
\prod_{i=1}^n \theta e^{-\theta x_i} ~~ prod(theta*exp(-theta*x))
\int_0^\infty u^a e^{-u} \, du + 1 ~~ integral(u^a*exp(-u), u, 0, inf) + 1
\int_{-\infty}^{+\infty} \theta^{d} e^{-\theta T} \mathrm{d}\theta ~~ integral(theta^d*exp(-theta*T), theta, -inf, inf)
\frac{\int_0^1 {u\,du}}{\int_0^t \frac{du}{1+u}} ~~ integral(u, u, 0, 1)/integral(1/(1 + u), u, 0, t)
\int_0^1 \int_0^v u v \,du\,dv ~~ integral(integral(u*v, u, 0, v), v, 0, 1)
\int_0^1 u du \int_0^2 v dv ~~ integral(u, u, 0, 1)*integral(v, v, 0, 2)
\int_0^\infty x^a pdf(x) dx ~~ integral(x^a*pdf(x), x, 0, inf)
\frac{\partial^2}{\partial\theta\,\partial\alpha} \operatorname{loglik}() ~~ diff(loglik(), theta, alpha)
\frac{d}{dy} \mathrm{cdf}(y) + \frac{d}{d + a} ~~ diff(cdf(y), y) + d/(d + a)
\frac{\partial^2 T}{\partial a^2} ~~ diff(T, a, a)
posterior_mean(\theta) + \text{posterior\_mean}(a) ~~ posterior_mean(theta) + posterior_mean(a)
\int_0^t db\, \frac{n+a}{S+b} + 1 ~~ integral((n + a)/(S + b), b, 0, t) + 1
\int_0^1 \frac{du}{u} u^n ~~ integral(1/u*u^n, u, 0, 1)
\int_0^1 \theta T d\theta / \int_0^1 T d\theta ~~ integral(theta*T, theta, 0, 1)/integral(T, theta, 0, 1)
\prod_{i=1}^n x_i e^{-\theta\sum x_i} ~~ prod(x)*exp(-theta*sum(x))
\theta exp(-\theta y) x_{U(n)} \max_{1 \le i \le n} x_i ~~ theta*exp(-theta*y)*x[n]*max(x)
\begin{array}{@{}rcl@{}} \hat\theta &=& \frac{a}{b} \end{array} ~~ a/b
\lefteqn{E(\theta \mid x) = (a+n) \times} \\ \frac{1}{b} \eqno(3) ~~ (a + n)/b
{a \mathord{\left/ {\vphantom {a {2b}}} \right. \kern-\nulldelimiterspace} {2b}} ~~ a/(2*b)
\frac{\partial \ln L}{\partial \theta} = \frac{n}{\theta} - \Gamma (3) ~~ n/theta - gamma(3)
1.5 \times 10^{-3} \pi ~~ 1.5*10^(-3)*pi
""")


@pytest.mark.parametrize(("latex", "plain"), ONE_READING)
def test_it_is_read_as_printed(latex, plain):
    assert same(tree := read(latex), plain), as_text(tree)


TWO_READINGS = rows(r"""
1/2a ~~ 1/2*a ~~ 1/(2*a)
e^{-y^2/2\sigma^2} ~~ y^2/2*sigma^2 ~~ y^2/(2*sigma^2)
n!/\Gamma(a)\Gamma(b) ~~ /gamma(a)*gamma(b) ~~ /(gamma(a)*gamma(b))
\ln 2\pi ~~ log(2)*pi ~~ log(2*pi)
\log\frac1n\sum x_i ~~ log(1/n)*sum(x) ~~ log(1/n*sum(x))
\ln a/b ~~ log(a)/b ~~ log(a/b)
\ln(1+a)^2 ~~ log(1 + a)^2 ~~ log((1 + a)^2)
\log{1+a} ~~ log(1 + a) ~~ log(1) + a
{a+b}n ~~ a + b*n ~~ (a + b)*n
{\sum x_i}^2 ~~ sum(x^2) ~~ sum(x)^2
a^23 ~~ a^23 ~~ a^2*3
2\frac{1}{2} ~~ 2*(1/2) ~~ 2 + 1/2
1e-3 ~~ 1e-3 ~~ exp(1) - 3
\prod_{i=1}^n x_i \theta^n ~~ prod(x)*theta^n ~~ prod(x*theta^n)
a/\sum x_i/n ~~ a/sum(x)/n ~~ a/sum(x/n)
|a|b|k| ~~ abs(a)*b*abs(k) ~~ abs(a*abs(b)*k)
S(t) ~~ S*t ~~ function S at t
\pi(\theta) ~~ pi*theta ~~ function pi at theta
\Gamma n + 1 ~~ gamma(n) ± ~~ gamma(n ±
\ln{a}{b} ~~ log(a)*b ~~ log(a*b)
a^{(0)} + n ~~ a^0 ~~ label (0)
\frac{n}{T} \; a, b > 0 ~~ times a ~~ a condition on a
\frac{n}{T} \\ a, b > 0 ~~ times a ~~ a condition on a
\Gamma^{(2)}(a) ~~ a power ~~ a derivative
\sum_{j=[np]+1}^n j ~~ plain brackets ~~ integer part
e(-a) ~~ exp(1)*( ~~ exp(…)
\int_0^1 \frac{d\theta}{\theta} \theta^n ~~ integral(1/theta*theta^n ~~ 1)*theta^n
\frac{n}{S} \qquad (3a) ~~ times (3a) ~~ number
\frac{n}{S} \text{   (3)} ~~ times (3) ~~ number
\frac{n}{S} (3) ~~ times (3) ~~ number
\hat\mu = \frac{n}{S + q} = \frac{n}{S} ~~ n/(S + q) ~~ n/S
\Gamma^{-1}(a) ~~ 1/gamma ~~ inverse
\frac{\chi^2_{2n, 0.05}}{2T} ~~ chi2_ppf(p, df) ~~ chi2_ppf(1 - p, df)
a + z_{\alpha/2} b ~~ normal_ppf(p) ~~ normal_ppf(1 - p)
n T = 0 ~~ n*T ~~ `0`
\hat\theta = \frac{n}{T} = \frac{1}{\bar x} ~~ n/T ~~ 1/mean(x)
\frac{\partial}{\partial a} a^2 T ~~ diff(a^2*T, a) ~~ diff(a^2, a)*T
""")


@pytest.mark.parametrize(("latex", "one", "other"), TWO_READINGS)
def test_two_readings_are_both_shown(latex, one, other):
    with pytest.raises(TwoReadings) as refusal:
        read(latex)
    assert one in str(refusal.value) and other in str(refusal.value)


def test_the_declared_names_decide():
    assert same(read(r"\psi(n+1)", "psi"), "psi*(n + 1)")
    assert same(read(r"K_1(a+b)", "K1"), "K1*(a + b)")
    assert same(read(r"MSE\,x_m x_0", "MSE x_m x0"), "MSE*x_m*x0")
    assert same(read(r"\bar{x} \hat{\theta}_{ML}", "xbar theta_ML_hat"), "xbar*theta_ML_hat")
    assert same(read(r"a b + \mathrm{ab}", "ab"), "a*b + ab")
    assert same(read(r"a^{(0)} \tau^2 \sigma^2 \tnow", "a0 tau2 sigma2 tnow"), "a0*tau2*sigma^2*tnow")
    assert same(read(r"\phi + 2\varphi + \ell", "phi varphi ell"), "phi + 2*varphi + ell")
    for latex, more in [(r"\sigma^{11}", "sigma11"), ("ab", "ab"), ("x_1", "x1"), ("x_m", "m xm"), ("ln(a+b)", "l")]:
        with pytest.raises(TwoReadings):
            read(latex, more)


def test_a_name_that_was_left_undeclared_becomes_no_other():
    for latex, more, unknown in [(r"\sigma_1^2", "sigma12", "sigma1"), ("K_2(a+1)", "K1", "K2")]:
        assert unknown in names_in(parse(f"${latex}$", vocabulary(more)))


REFUSED = rows(r"""
\frac{a}{ ~~ never closed
(a] ~~ closes nothing
\frac{n}{\theta} - T = 0 ~~ Delete the = 0
\hat\theta^2 = \frac{n}{T} ~~ more than a name
\int_0^\infty x\,dF(x) ~~ write the density
x_{1:k} ~~ whole sample
a, \quad a = 1, 2, \ldots ~~ a condition
a, \quad \theta \neq 1 ~~ a condition
\hat\mu^{-1} = \frac{n}{S} ~~ more than a name
\frac{1}{\hat\mu} = \frac{S}{n} ~~ more than a name
1 - F(t) = e^{-t} ~~ more than a name
\max_{1 \le i \le n-1} x_i ~~ all of the data
x_{1:n-1} ~~ whole sample
\left. T \right|_{\theta = \hat\theta} ~~ mle(…)
\frac{a} ~~ ends where an argument
a \pm b ~~ two formulas
x_1 + \cdots + x_n ~~ dots
\mymacro{a} ~~ what it stands for
\input{secrets} ~~ not understood
\begin{cases} a \end{cases} ~~ each case
\frac{n}{n-2}, \quad n > 2, ~~ a condition
\frac{1}{k} \quad k > 0 ~~ a condition
\frac{n}{T} \quad \text{where } T = \sum x_i ~~ a condition
\hat\theta = \frac{n}{T} \qquad T = \sum x_i ~~ a condition
\frac{\partial l}{\partial \theta} = \frac{n}{\theta} - Q(a, b) = 0 ~~ equation to solve
a \le b ~~ inequality
\int u \, du ~~ both its limits
\int_0^1 u ~~ no differential
\sum_j a^j ~~ give it limits
\sum x_i x_j ~~ over i or j
\sum_{i=1}^n x ~~ no subscript
\sum_{i=1}^n t_i ~~ add t = "x"
x_{ij} ~~ one index
f(y) ~~ pdf(t)
E(\theta | x) ~~ posterior_mean
a^-1 ~~ braces
a^2^3 ~~ power of a power
1\,000 ~~ side by side
a - \\ - b ~~ both sides of a line break
n!! ~~ double factorial
""")


@pytest.mark.parametrize(("latex", "said"), REFUSED)
def test_a_refusal_names_the_cause(latex, said):
    with pytest.raises(ExpressionError) as refusal:
        read(latex)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    "text", [r"$$\frac{a}{b}$$", r" \[ \frac ab \] ", r"\begin{align*} c &= \frac{a}{b} \end{align*}", r"$2a$/(2*b)"]
)
def test_any_delimiters_and_latex_within_the_plain_syntax(text):
    assert same(parse(text, vocabulary()), "a/b")


def test_a_condition_may_be_latex():
    found = parse_condition(r"$d \geq 2,\ 0 < y \le x_{(1)} \text{ or } n = 1$", vocabulary())
    assert found == parse_condition("d >= 2 and 0 < y and y <= x[1] or n == 1")
    assert parse_condition(r"$\frac{a}{b}$ > 1", vocabulary()) == parse_condition("a/b > 1")


@pytest.mark.parametrize("text", ["$\frac{a}{b}$", "$2\theta$", "$\beta$", "$a\nu$", "$\alpha$", "\frac{a}{b}"])
def test_a_backslash_lost_in_double_quotes_is_caught(text):
    with pytest.raises(ExpressionError, match="single quotes"):
        parse(text, vocabulary("nu u"))


def test_line_breaks_and_tabs_are_no_lost_backslashes():
    assert same(parse("$a\nu\tb\r\n+ 1$", vocabulary("u")), "a*u*b + 1")
