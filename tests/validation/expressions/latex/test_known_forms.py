"""What is dropped or joined must have a known form: each kind is read rightly, and its lookalikes are refused."""

import pytest

from tests.validation.expressions.latex.reading import read, vocabulary
from tests.validation.expressions.latex.test_readings import rows, same
from validation.expressions.characters import canonical, words_in
from validation.expressions.latex.readings import relations_in
from validation.expressions.parser import parse, parse_condition
from validation.expressions.printing import as_text
from validation.expressions.tokens import ExpressionError
from validation.expressions.tree import names_in
from validation.models.naming import resolved

pytestmark = pytest.mark.no_pymc


def listed(text):
    return [one for row in rows(text) for one in row]


TITLES = listed(r"""
\hat\theta_{BS} ~~ {{\hat \theta }_{BL}} ~~ θ̂ ~~ \overset{\frown}{\theta} ~~ \hat\theta^{EB} ~~ \mu'_r ~~ s^2 ~~ AIC
R(t) ~~ \lambda(t) ~~ f(x;\alpha) ~~ f(x_1, \ldots, x_n) ~~ \pi(\theta \mid x) ~~ F^{-1}(p) ~~ R(\hat\theta, \theta)
E(\theta|x) ~~ \mathbb{E}[1/\theta] ~~ \Pr(X > t) ~~ \mathrm{Var}(\theta) ~~ MSE(\hat\theta) ~~ \text{Posterior mean}
\ln L ~~ \log L(\theta) ~~ lnL(x|\alpha) ~~ \ln[\mathcal{L}(\theta)] ~~ \therefore \hat\theta ~~ \text{where } T
\partial \ell/\partial\theta ~~ \frac{d}{d\theta}\ln L ~~ \frac{{{\partial ^2}\ln L}}{{\partial {\theta ^2}}}
""")
NO_TITLES = listed(r"""
2\hat\theta ~~ T\hat\theta ~~ T(\hat\theta) ~~ n(a) ~~ nR(t) ~~ TR(t) ~~ \hat\theta_1\hat\theta_2 ~~ f(x)dx
\ln\hat\theta ~~ g(\hat\theta) ~~ \psi'(a) ~~ \mathrm{logit}(p) ~~ LOG(q) ~~ e^{Q} ~~ |\hat\theta| ~~ F(2t)
\hat\theta^k ~~ \hat\theta^{T} ~~ \hat\mu^2 ~~ \widehat{\theta^2} ~~ E^2(\theta) ~~ R^2(t) ~~ \text{twice the mean}
\ln R(t) ~~ -\ln L ~~ 2\ln L ~~ \log_{10} L ~~ \ln L^2 ~~ \ln[L(\theta)/n] ~~ \int_0^m \pi(\theta|x)\,d\theta
-\frac{\partial^2 l}{\partial\theta^2} ~~ \frac{\partial l}{\partial\theta} T ~~ \frac{\partial l}{2\partial\theta}
""")


@pytest.mark.parametrize("left", TITLES)
def test_a_left_side_that_only_names_the_formula_is_dropped(left):
    assert same(read(f"{left} = n/T"), "n/T")


@pytest.mark.parametrize("left", NO_TITLES)
def test_any_other_left_side_is_refused(left):
    with pytest.raises(ExpressionError, match=r"more than a name|Both sides are formulas"):
        read(f"{left} = n/T")


def test_a_log_likelihood_is_known_by_its_form_alone():
    assert same(read(r"\ln L = n/T", "L"), "n/T")


STEPS = listed(r"""
1 - F(t) ~~ \frac{f(t)}{R(t)} ~~ -\frac{1}{k}\ln E\left( {{e^{ - k\theta }}} \right) ~~ \arg\max_\theta L(\theta)
\int_0^\infty \theta\,\pi(\theta|x)\,d\theta ~~ \mathrm{Poiss}(y; \lambda) ~~ n\frac{1}{T}
""")


@pytest.mark.parametrize("step", STEPS)
def test_a_step_that_is_one_definition_is_dropped(step):
    assert same(read(rf"\hat\theta = {step} = n/T"), "n/T")


@pytest.mark.parametrize(
    "link", [r"\Rightarrow", r"\quad", r"\;", r"\\", r"\\ -", ".", r"\text{ so }", r"\ so \ ", "&"]
)
def test_a_second_equation_cannot_hide_in_a_step(link):
    with pytest.raises(ExpressionError):
        read(rf"\hat\theta = E(\theta|x) {link} 2\hat\theta = n/T")


READ = rows(r"""
\frac{n}{T} \qquad ------(12) ~~ n/T
\frac{n}{T} \quad\text{---}\,(12) ~~ n/T
\frac{n}{T} ......(3.1) ~~ n/T
\hat\theta = \frac{n}{T}\ldots(3) ~~ n/T
\frac{a}{1}(n + 1) c_1(a + b) a^1(n + 2) ~~ a*(n + 1)*c1*(a + b)*a^1*(n + 2)
\frac{n}{T} \hspace{2cm} \left( {3.2} \right) ~~ n/T
a + \ln(2) \psi'(1) ~~ a + log(2)*trigamma(1)
\left( \begin{gathered} n + 1 \hfill \\ n \hfill \\ \end{gathered} \right) ~~ binom(n + 1, n)
\left(\begin{aligned} n \\ 2 \end{aligned}\right) ~~ binom(n, 2)
\left( {\begin{array}{*{20}{c}} {a(k + 1)} \\ n \end{array}} \right) ~~ binom(a*(k + 1), n)
\left[\begin{gathered} a + \hfill \\ + b \hfill \\ \end{gathered}\right] n ~~ (a + b)*n
\begin{aligned} f(x) &= a \\ &\quad \times b \end{aligned}, \quad y > 0 ~~ a*b
\sum_{j=0}^n \\ j ~~ sum(j, j, 0, n)
\mathop \sum \limits_{i = 1}^n {x_i} \mathop \theta \limits^ \wedge ~~ sum(x)*theta_hat
\theta{\kern 1pt} {\text{e}}^{{\text{ - }}a} ~~ theta*exp(-a)
n + 1\frac12 + 1{\textstyle{1 \over 2}} + 1½ + ½a ~~ n + 4.5 + a/2
0·5 a + 0{\cdot}5 b + 2·10⁻³ + 2 \cdot 3^n ~~ (a + b)/2 + 2*10^(-3) + 2*3^n
θⁿ⁺ᵃ⁻¹e⁻ᶿᵗ ~~ theta^(n + a - 1)*exp(-theta*t)
c₁ θ̂ x̄ x₍₁₎ + ∑ᵢ₌₁ⁿ xᵢ² ~~ c1*theta_hat*mean(x)*x[1] + sum(x^2)
𝜃 √(2π) n2^{n-1} ~~ theta*sqrt(2*pi)*n*2^(n - 1)
(1-p)^{(n-1)} e^{(a)} ~~ (1 - p)^(n - 1)*exp(a)
""")
REFUSED = rows(r"""
\frac{n}{T} — (12) ~~ equation's number
\frac{n}{T} \quad (a) ~~ equation's number
\frac{n}{T} \qquad 3 ~~ equation's number
\frac{n}{T}(3) ~~ equation's number
n(n-1)\cdots(1) ~~ equation's number
\frac12\frac13\cdots(3) ~~ equation's number
\frac{1}{2} \cdot \frac{1}{3} \ldots (3) ~~ equation's number
a^{n} a^{n-1}\cdots(1) ~~ equation's number
\mathbf{1}(a) ~~ indicator
b\,{\bf 1}\{a\} ~~ indicator
b \boldsymbol 1\left[a\right] ~~ indicator
{\mathbf{1}}{(a)} ~~ indicator
\mathrm{1}(a) ~~ indicator
\frac{n}{T} -- 12 ~~ two signs
\frac{n}{T} \quad \frac{S}{n} ~~ wide space
\frac{n}{T} \quad a, \quad y > 0 ~~ a condition
a \text{ at most } b ~~ a remark
\hat\theta = \myfrac{a}{b} = n ~~ this step cannot be read
a \\ {b n} ~~ line break
a & b ~~ an &
\left(\begin{array}{l}(n+1)\\ (n+2)\end{array}\right) ~~ line break
\exp\left(\begin{array}{l} -a \\ T \end{array}\right) ~~ binomial
\begin{pmatrix} n \\ -1 \end{pmatrix} ~~ binomial
\begin{pmatrix} a \\ -\frac{n}{b} \end{pmatrix} ~~ matrix
\begin{pmatrix} a & b \end{pmatrix} ~~ matrix
\left(\overset{n}{2}\right) ~~ above or below
\left(\mathop{k}\limits^{n}\right) ~~ above or below
(n+1)^{(3)} ~~ factorial
\ln(n+1)(n+2) ~~ log((n + 1)*(n + 2))
\exp(-y/a)^b ~~ two readings
n{a+b} ~~ n*(a + b)
1\cdot96 a ~~ 1.96
1{0^3} ~~ side by side
\max(1,000, a) ~~ comma
2 x 10^3 ~~ x for ×
σ2 ~~ was lost
θe−θy ~~ exp(-…)
√2π ~~ where this root ends
2³√a ~~ degree
11⁄2 ~~ mixed number
a① ~~ circled digit one
\mathcal{T} + T ~~ two fonts
\varpi ~~ not understood
e^{-y}\,\mathrm{d}y ~~ no integral
a* - b ~~ a_star
{}_12F_1 ~~ hypergeometric
""")


@pytest.mark.parametrize(("latex", "plain"), READ)
def test_a_known_form_is_read_as_printed(latex, plain):
    assert same(tree := read(latex), plain), as_text(tree)


@pytest.mark.parametrize(("latex", "said"), REFUSED)
def test_a_lookalike_is_refused(latex, said):
    with pytest.raises(ExpressionError) as refusal:
        read(latex)
    assert said in str(refusal.value)


PLAIN_READ = rows("""
θ²ⁿ*e⁻ᶿᵗ ~~ theta^(2*n)*exp(-theta*t)
-a⁻¹/b ~~ -(a^(-1))/b
c₁*θ̂*x̄*xₙ ~~ c1*theta_hat*mean(x)*x[n]
1/½ + 1½ ~~ 3.5
0·5·a·2·10⁻³ ~~ a*10^(-3)
𝜃 – 1 ~~ theta - 1
""")
PLAIN_REFUSED = rows("""
1·96*a ~~ a decimal
a²^3 ~~ power of a power
a⁽²⁾ ~~ a label
a½ ~~ U+00BD
c① ~~ U+2460
ϖ ~~ U+03D6
n/T — (12) ~~ a dash
a∗ + b ~~ starred
𝒯 + T ~~ two fonts
""")


@pytest.mark.parametrize(("pasted", "plain"), PLAIN_READ)
def test_the_plain_syntax_reads_known_characters(pasted, plain):
    assert same(tree := resolved(parse(pasted, vocabulary()), (), ()), plain), as_text(tree)


@pytest.mark.parametrize(("pasted", "said"), PLAIN_REFUSED)
def test_the_plain_syntax_refuses_other_characters(pasted, said):
    with pytest.raises(ExpressionError) as refusal:
        parse(pasted, vocabulary())
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "name"), [("pᵢ", "p_i"), ("$n_u$", "n_u"), (r"$\overline{xa}$", "xa_bar"), ("θ̂_ML", "theta_hat_ML")]
)
def test_a_decorated_name_becomes_no_other(text, name):
    assert names_in(parse(text, vocabulary("pi nu"))) == {name}


def test_a_name_has_one_spelling():
    assert [canonical(one) for one in ("α₁", "â", "irmã", "σ²")] == ["alpha1", "a_hat", "irmã", "sigma2"]
    assert {"b", "theta", "a", "c1"} <= words_in("b²*θᵃ/c₁")


def test_a_sum_runs_over_its_index_even_if_that_is_a_constant_too():
    assert same(read(r"i/\sum x_i + \max_i x_i", "i"), "i/sum(x) + max(x)")
    assert same(read(r"\sum x_i x_k"), "sum(x*x[k])")


def test_a_loss_has_one_estimate():
    with pytest.raises(ExpressionError, match="one estimate"):
        read(r"(\hat\alpha - \alpha)\hat\beta", "estimate")


def test_signs_with_a_second_meaning_are_not_taken_for_equals():
    assert relations_in(r"$\hat\theta \doteq n/T$") == {"≈"}
    with pytest.raises(ExpressionError, match="not equal"):
        parse_condition("$k != 0$", vocabulary())
