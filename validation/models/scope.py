"""The names that expressions may use, and the checks that turn text into trusted trees.

Every expression of a claim file is read through a `Scope`. It parses the text, checks each name, and writes out what
is shorthand: definitions, and the model's operators. Plain arithmetic is left as typed, so that a definition which
several formulas use is computed once.
"""

import math
import numbers
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from analytic import InvalidInput
from validation.expressions import tree
from validation.expressions.balls import BALLS, precision
from validation.expressions.calls import DEEPEST_TREE, depth, named_by
from validation.expressions.hoisting import cost, nesting
from validation.expressions.parser import parse, parse_condition
from validation.expressions.tokens import ExpressionError, canonical, is_latex, tokenise
from validation.expressions.tree import REMOVALS, SHORTHANDS, VECTORS, Apply, Name, Node
from validation.expressions.vocabulary import Support, Values, Vocabulary
from validation.inert import one_line
from validation.models import functions, naming
from validation.models.operators import LINDLEY_VARIANTS, OF_THE_MODEL, OVER_THE_PARAMETERS, Operators
from validation.models.spec import Model
from validation.models.stated import NO_PRIOR, Stated

DATA = {"x": "the failure times", "xc": "the censoring times", "n": "the units", "d": "the failures"}
POINTS = ("y", "p", "level")
MOST_NAMES = 100
MOST_VALUES = 20
DEEPEST_INTEGRALS = 3
_LARGEST_EXPANSION, _MOST_REPEATED = 2000, 1_000_000

Reader = Callable[[str, Vocabulary], Node]
Source = Node | functions.Function


@dataclass(frozen=True)
class Compiled:
    """A checked formula: a tree, or a Python function."""

    source: Source
    names: frozenset[str]
    """Those that it uses directly."""
    needs: frozenset[str]
    """Those that it uses directly or through definitions."""
    vector: str | None = None
    written_out: Node | None = None
    """What is computed in place of `source`, if that is more than plain arithmetic."""
    arguments: tuple[tuple[str, "Compiled"], ...] = ()
    """Of a Python function: what each of them receives."""
    rtol: float | None = None
    """The relative error that its author allows it."""

    @property
    def nesting(self) -> int:
        """0 if its value is exact."""
        return 0 if self.written_out is None else nesting(self.written_out)

    @property
    def cost(self) -> int:
        return 0 if self.written_out is None else cost(self.written_out)


class Read(NamedTuple):
    """What a stated expression was read as, before anything in it is written out."""

    where: str
    node: Node
    is_latex: bool


@contextmanager
def located(where: str, text: object = None, *, always: bool = False) -> Iterator[None]:
    """Say which claim and field a complaint is about, and point at the character. The innermost place is enough."""
    try:
        yield
    except _Located as error:
        raise _Located(f"{one_line(where)}, {error}") if always else error from None
    except ExpressionError as error:
        start = max(error.position - 50, 0)
        shown = " ".join(str(text)[start : error.position + 25].splitlines())
        raise _Located(f"{one_line(where)}, {error}\n  {shown}\n  {' ' * (error.position - start)}^") from None
    except InvalidInput as error:
        raise _Located(f"{one_line(where)}: {error}") from None
    except RecursionError:
        raise _Located(f"{one_line(where)}: it is nested too deeply once written out: simplify it.") from None


class _Located(InvalidInput):
    pass


class Scope:
    """The model, constants and definitions of a claim file.

    `absent` are names that definitions may use for other claims' sake, and that have no value here. `unrounded` lists
    typed decimals, such as 1.96, to read as the familiar constants that they stand for. `own` are a claim's own values
    of constants.
    """

    def __init__(
        self,
        model: Model,
        constants: Mapping[str, object],
        define: Mapping[str, object],
        absent: Collection[str] = (),
        unrounded: Collection[str] = (),
        own: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        if len(constants) + len(define) > MOST_NAMES:
            raise InvalidInput(f"There may be {MOST_NAMES} constants and definitions in all: split the file.")
        self._unrounded = unrounded
        self.constants: dict[str, tuple[float, ...]] = {}
        self.defined: dict[str, Compiled] = {}
        self.statistics: dict[str, Compiled] = {}
        """Parts of a prior or a loss that the data alone decide, by the names that stand for them."""
        self.read: list[Read] = []
        """Every expression so far, for the reports."""
        self._declared: set[str] = set()
        self._sources: dict[str, Source] = {}
        self._inlined: dict[str, Node] = {}
        self._vectors: dict[Node, str | None] = {}
        self._being_read: set[str] = set()
        with located("[model] parameter"):
            self.parameters = tuple(map(self._declare, model.names))
        self.model = Stated(model, self.parameters, self._model_part)
        self.operators = Operators(self.model)
        self.data = frozenset(
            {*DATA, *self.model.plan.vectors.values(), *(one.times for one in self.model.plan.factors)}
        )
        """The names that a test gives values to."""
        for name, vector in self.model.plan.vectors.items():
            if name in {*self.parameters, *constants, *define, *(own or ())}:
                raise InvalidInput(
                    f'Under censoring = "{self.model.plan.name}", {name} is part of the data, and is tried at many '
                    "values: remove it, or give it another name."
                )
            self._sources[self._declare(name)] = Name(vector)
            self.defined[name] = self.compiled(Name(vector))
        for name, values in constants.items():
            with located(f"[constants] {name}"):
                self.constants[self._declare(name)] = self.values(values)
        for name, listed in (own or {}).items():
            self.constants[name if name in self.constants else self._declare(name)] = tuple(dict.fromkeys(listed))
        self._define(define, {*self.data, *self.constants, *self.parameters, *POINTS, *absent})

    def compile(
        self,
        formula: object,
        where: str,
        allowed: Collection[str],
        read: Reader = parse,
        arguments: Mapping[str, object] | None = None,
    ) -> Compiled:
        """One number. `allowed` are the names that have a value where this formula is used."""
        with located(where, formula):
            if callable(formula):
                return self._function(formula, where, allowed, arguments or {})
            node = self._parsed(formula, allowed, read)
            if is_pasted := is_latex(formula):
                node = self._with_one_lifetime(node, allowed)
            compiled = self.compiled(node)
            self.read.append(Read(where, node, is_pasted))
            self._require_values(node, compiled.needs, allowed)
            if compiled.vector:
                first = next((one for one in tree.unreduced(node) if self._vector_of(one)), Name(compiled.vector))
                single = " For a single lifetime write y." * ("y" in allowed)
                problem = f"{first.name} holds one value for each unit; put it inside sum(…) or prod(…).{single}"
                raise ExpressionError(problem, first.position)
            return compiled

    def compiled(self, node: Node) -> Compiled:
        """Of a tree whose names are known to be sound."""
        written = None if self._is_plain(node) else self._written_out(node)
        names = tree.names_in(written or node)
        return Compiled(node, names, self.needs(names), self._vector_of(written or node), written)

    def whole(self, formula: Compiled) -> Node:
        """Its tree with the definitions written out too, even if it is plain."""
        assert not callable(formula.source)
        return formula.written_out or self._inline(formula.source, limited=False)

    def inlined(self, node: Node) -> Node:
        """With its definitions written out, and its operators as typed."""
        return self._inline(node, limited=False)

    def condition(self, stated: object, where: str, allowed: Collection[str]) -> Compiled:
        if not (callable(stated) or isinstance(stated, str)):
            raise InvalidInput(f'{where}: write a condition in quotes, such as "d >= 2".')
        return self.compile(stated, where, allowed, parse_condition)

    def expand(self, formula: object, where: str, allowed: Collection[str]) -> Node:
        """All written out, for the model's own arithmetic. Unless the data are allowed, `x` is a single lifetime."""
        with located(where, formula):
            written = self._written_out(node := self._parsed(formula, allowed))
            self.read.append(Read(where, node, is_latex(formula)))
            if tree.size(self.inlined(node)) > _LARGEST_EXPANSION:
                raise InvalidInput(f"it has over {_LARGEST_EXPANSION} terms once written out: simplify it.")
            if python := sorted(tree.names_in(written) & self.defined.keys()):
                raise InvalidInput(f"{python[0]} is a Python function, and only an expression can stand here.")
            self._require_values(node, tree.names_in(written), allowed)
            if "xc" in allowed and self._vector_of(written):
                raise InvalidInput("the times can stand here only inside a statistic, such as sum(x) or x[1].")
            whole = (one for one in tree.walk(written) if isinstance(one, Apply) and one.takes_whole(0))
            if "xc" not in allowed and (first := next(whole, None)):
                raise InvalidInput(f"{first.head} over the data has no place here: write it for a single value.")
            return written

    def with_statistics(self, node: Node, running: frozenset[str] = frozenset()) -> Node:
        """With a name in place of each part that the data alone decide."""
        running |= {*self.parameters, "estimate"}
        if not isinstance(node, Apply) or not (
            node.names & set(VECTORS) or any(tree.applications(node, "sampling_mean"))
        ):
            return node
        if not node.names & running:
            name = f"statistic {node.digest.hex()[:8]}"
            self.statistics[name] = Compiled(node, node.names, node.names, None, node)
            return Name(name)
        if node.takes_whole(0):
            raise InvalidInput(
                f"the data can stand here only in statistics that are free of {' and '.join(self.parameters)}, "
                "such as sum(x). For Fisher's information, integrate over one lifetime."
            )
        inner = (self.with_statistics(one, running | node.bound_in(i)) for i, one in enumerate(node.arguments))
        return replace(node, arguments=tuple(inner))

    def values(self, stated: object, most: int = MOST_VALUES) -> tuple[float, ...]:
        single = isinstance(stated, str | Mapping) or not isinstance(stated, Collection)
        values = [stated] if single else list(stated)  # type: ignore[call-overload]
        if not 0 < len(values) <= most:
            raise InvalidInput(f"give a number, or a list of 1 to {most} numbers.")
        return tuple(dict.fromkeys(self._number(value) for value in values))

    def needs(self, names: frozenset[str]) -> frozenset[str]:
        known = self.defined | self.statistics
        return names.union(*(known[name].needs for name in names if name in known))

    def definitions(self, formula: Compiled) -> dict[str, Source]:
        """Those that it mentions, directly or through others, in order."""
        return self.definitions_among(formula.names if callable(formula.source) else tree.names_in(formula.source))

    def definitions_among(self, names: Iterable[str]) -> dict[str, Source]:
        """With those that they mention in turn, in order."""
        wanted = set(names)
        for name, source in reversed(self._sources.items()):
            if name in wanted:
                wanted |= self.defined[name].names if callable(source) else tree.names_in(source)
        return {name: one for name, one in self._sources.items() if name in wanted - self.model.plan.vectors.keys()}

    def calls_python(self, formula: Compiled) -> bool:
        return callable(formula.source) or any(callable(self._sources.get(name)) for name in formula.needs)

    def literals(self, formula: Compiled) -> list[str]:
        sources = [formula.source, *self.definitions(formula).values()]
        return [text for source in sources if not callable(source) for text in tree.literals_in(source)]

    def _define(self, define: Mapping[str, object], allowed: Collection[str]) -> None:
        """Those with operators come last: they use the model, which may use any of the others."""
        waiting = []
        for stated, formula in define.items():
            place = partial(located, f"[define] {stated}", formula)
            with place():
                if callable(formula):
                    function = self._function(formula, f"[define] {stated}", allowed, {})
                    name = self._declare(stated)
                    self._sources[name], self.defined[name] = formula, function
                    continue
                node = self._parsed(formula, allowed)
                self._sources[name := self._declare(stated)] = node
                self.read.append(Read(f"[define] {name}", node, is_latex(formula)))
                if self._is_plain(node):
                    self.defined[name] = self.compiled(node)
                else:
                    waiting.append((name, node, place))
        for name, node, place in waiting:
            with place():
                self.defined[name] = self.compiled(node)
        self.defined = {name: self.defined[name] for name in self._sources}

    def _model_part(self, stated: object, key: str, allowed: Collection[str]) -> Node:
        if key in self._being_read:
            raise InvalidInput(f"the model's {key} is defined through itself: write it out.")
        self._being_read.add(key)
        try:
            return self.expand(stated, f"[model] {key}", [*self.constants, *allowed])
        finally:
            self._being_read.remove(key)

    def _parsed(self, formula: object, allowed: Collection[str], read: Reader = parse) -> Node:
        if isinstance(formula, bool) or not isinstance(formula, str | numbers.Real):
            raise InvalidInput('write one expression in quotes, such as "a * b^2".')
        known = {*allowed, *self._declared, *DATA}
        node = naming.resolved(read(str(formula), self._vocabulary(allowed)), known, self._unrounded)
        for one in naming.free_names(node):
            if one.name not in known:
                raise ExpressionError(naming.unknown(one.name, [*allowed, *self._sources]), one.position)
        naming.refuse_huge(node)
        for call in tree.applications(node, "diff", "at", *tree.BINDERS):
            self._require_movable(call)
        return node

    def _vocabulary(self, allowed: Collection[str]) -> Vocabulary:
        names = frozenset({*allowed, *self._declared})
        if "xc" not in allowed:  # x is one lifetime here
            return Vocabulary(
                names, frozenset(self._sources), values=self._values(names), support=self._support(names, allowed)
            )
        vectors = {"x": "x", "xc": "xc"} | {name: one.vector for name, one in self.defined.items() if one.vector}
        counts = {"d"} if self.model.plan.censors else {"d", "n"}
        counts |= {name for name, source in self._sources.items() if isinstance(source, Name) and source.name in counts}
        lengths = {(name, count) for name, vector in vectors.items() if vector == "x" for count in counts}
        times = (name for name, source in self._sources.items() if source in (Name("x"), Name("xc")))
        return Vocabulary(
            names=names,
            defined=frozenset(self._sources),
            vectors=frozenset(vectors),
            lengths=frozenset(lengths),
            values=self._values(names),
            ordered=frozenset({"x", "xc", *times}),
            misses_the_first=tree.LEFT_CENSORED in self.model.plan.vectors.values(),
            support=self._support(names, allowed),
        )

    def _support(self, names: frozenset[str], allowed: Collection[str]) -> Support | None:
        """Read the ends of `x_range` without writing them out, since the definitions may not all be known yet."""
        if not set(self.parameters) <= set(allowed):  # a predicted y is bound by no one value of them
            return None
        if any(key.startswith("censoring") for key in self._being_read):  # those times have a range of their own
            return None
        try:
            ends = [parse(end, Vocabulary(names)) for end in self.model.typed_ends]
            lower, upper = (naming.resolved(end, names, (), is_end=True) for end in ends)
        except (InvalidInput, ValueError):  # the model says what is wrong with its range
            return None
        aliases = (name for name, source in self._sources.items() if source == Name("x"))
        lifetimes = frozenset({"x", *aliases, *({"y"} - self._declared)})
        return Support(lifetimes, lower, upper, self.model.is_discrete)

    def _values(self, names: frozenset[str]) -> frozenset[tuple[str, Values]]:
        spans = {"p": (1e-300, 1 - 1e-16), "n": (1, 1e300), "d": (0, 1e300), **self.model.spans}
        found = {name: Values(ends) for name, ends in spans.items() if name not in self._sources}
        aliases = {name: one.name for name, one in self._sources.items() if isinstance(one, Name)}
        found |= {name: found[other] for name, other in aliases.items() if other in found}
        found |= {name: Values(listed, are_listed=True) for name, listed in self.constants.items()}
        return frozenset((name, one) for name, one in found.items() if name in names)

    def _with_one_lifetime(self, node: Node, allowed: Collection[str]) -> Node:
        """A manuscript writes x for one lifetime, which is y here. Outside a sum, x can mean nothing else."""
        if "y" not in allowed or "y" in self._declared or "y" in tree.names_in(node):
            return node
        times = {"x", *(name for name, source in self._sources.items() if source == Name("x"))}
        single = {id(one) for one in tree.unreduced(node)} & {id(one) for one in naming.free_names(node)}
        return tree.rewritten(
            node,
            lambda one: (
                replace(one, name="y") if isinstance(one, Name) and one.name in times and id(one) in single else one
            ),
        )

    def _require_movable(self, call: Apply) -> None:
        for name in named_by(call):
            assert isinstance(name, Name)
            is_whole = name.name in VECTORS and name.name not in {
                one.name for one in tree.unreduced(self._inline(call.arguments[0], limited=False))
            }
            if is_whole and call.head in ("diff", "at"):
                problem = (
                    f"{call.head} can vary {name.name} only where it is one lifetime, as in pdf(x), and not the data."
                )
                raise ExpressionError(problem, name.position)
            if call.head == "at" and named_by(call).count(name) > 1:
                raise ExpressionError(f"{name.name} is set twice: keep one.", name.position)
            if name.name in self._sources:
                problem = f"{name.name} is defined in [define], so {call.head} cannot vary it: take another name."
                raise ExpressionError(problem, name.position)

    def _require_values(self, node: Node, needs: frozenset[str], allowed: Collection[str]) -> None:
        """Points at the first thing typed that needs a name with no value."""
        if not (missing := needs - {*allowed, *self._sources}):
            return
        if NO_PRIOR in missing:
            raise InvalidInput(
                'it is about the prior or the posterior, so [model] needs a prior; a flat one is prior = "1".'
            )
        usable = naming.listed([*allowed, *self._sources])
        for one in tree.walk(node):
            if isinstance(one, Name) and one.name in missing:
                estimate = f" For its MLE write mle({one.name})." * (one.name in self.parameters and "xc" in allowed)
                own = " It counts the observations: give the model's own n another name." * (one.name == "n")
                problem = f"{one.name} has no value here. You can use: {usable}.{estimate}{own * ('x' in allowed)}"
                raise ExpressionError(problem, one.position)
            if isinstance(one, Name) or (isinstance(one, Apply) and one.head in OF_THE_MODEL):
                what = one.name if isinstance(one, Name) else f"{one.head}(…)"
                for name in sorted(missing & self.compiled(one).needs):
                    raise ExpressionError(f"{what} depends on {name}, which has no value here.", one.position)
        raise InvalidInput(f"it depends on {min(missing)}, which has no value here.")

    def _is_plain(self, node: Node) -> bool:
        """Whether it is arithmetic on the data, the constants and definitions that are plain too."""
        mentioned = (self.defined.get(name) for name in tree.names_in(node) if name in self._sources)
        has_more = tree.has_form(node) or any(tree.applications(node, *SHORTHANDS, *LINDLEY_VARIANTS, "at_smooth_max"))
        return not has_more and all(one and one.written_out is None for one in mentioned)

    def _written_out(self, node: Node) -> Node:
        written = self.operators.written_out(inlined := self._inline(node))
        if nesting(written) > DEEPEST_INTEGRALS:
            raise InvalidInput(
                f"it has more than {DEEPEST_INTEGRALS} integrals, means or infinite sums inside one another, "
                "the model's own included: do one of them in closed form."
            )
        for call in tree.applications(inlined, "diff", "at", *OVER_THE_PARAMETERS, "sampling_mean", *tree.BINDERS):
            python = [name for name in tree.names_in(call.arguments[0]) if name in self._sources]
            if python and not call.reduces:
                raise InvalidInput(f"{python[0]} is a Python function, so it cannot stand inside {call.head}(…).")
        return written

    def _inline(self, node: Node, *, limited: bool = True) -> Node:
        """With the definitions written out, but for Python functions."""
        for name in tree.names_in(node) & (self._sources.keys() - self._inlined.keys()):
            if not callable(source := self._sources[name]):
                self._inlined[name] = self._inline(source, limited=limited)
        node = tree.substitute(node, self._inlined)
        if depth(node) > DEEPEST_TREE or (limited and _is_too_large(node)):
            raise InvalidInput(f"it has over {_LARGEST_EXPANSION} terms once written out: simplify it.")
        return node

    def _vector_of(self, node: Node) -> str | None:
        vectors = {name: one.vector for name, one in self.defined.items()} | {name: name for name in VECTORS}
        vectors[REMOVALS] = "x"
        python = [name for name, source in self._sources.items() if callable(source)]
        return naming.vector_of(node, vectors, python, self._vectors)

    def _function(
        self, function: functions.Function, where: str, allowed: Collection[str], stated: Mapping[str, object]
    ) -> Compiled:
        """Compile a Python function. Each argument receives what is `stated`, or else what it is named after."""
        known = {*allowed, *self._sources}
        usable = {*allowed, *(name for name, one in self.defined.items() if one.needs <= known)}

        def unknown(name: str) -> str:
            if name in self._declared or name in DATA:
                return f"{name} has no value here. You can use: {naming.listed(usable)}."
            return naming.unknown(name, usable)

        arguments = {
            argument: Compiled(Name(name), frozenset([name]), self.needs(frozenset([name])))
            for argument, name in functions.received(function, usable, stated, unknown).items()
        }
        for argument in functions.accepted(function, stated):
            with located(f"{where}, argument {argument}", stated[argument]):
                arguments[argument] = self.compiled(node := self._parsed(stated[argument], allowed))
                self._require_values(node, arguments[argument].needs, allowed)
        names = frozenset().union(*(one.names for one in arguments.values()))
        return Compiled(function, names, self.needs(names), arguments=tuple(arguments.items()))

    def _declare(self, name: object) -> str:
        name = as_name(name)
        if name in DATA or name == "estimate":
            meaning = DATA.get(name, "the estimate in a loss")
            fix = f" To fix the test's size, give the claim at = {{ {name} = 10 }}." * (name in ("n", "d"))
            raise InvalidInput(f"{name} already stands for {meaning}: call this one {name}0.{fix}")
        if name in self._declared:
            raise InvalidInput(f"{name} is declared twice: rename one of them.")
        self._declared.add(name)
        return name

    def _number(self, value: object) -> float:
        try:
            node = self._parsed(value, ())
            if tree.names_in(node) or not self._is_plain(node):
                raise ValueError
            with precision(256):
                ball = BALLS.evaluate(node, {})
            number = 0.0 if ball.contains(0) and ball.rad() < 1e-60 else float(ball) if ball.is_finite() else math.nan
        except (InvalidInput, ArithmeticError, TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InvalidInput(f"{str(value)[:40]!r} is not a finite number. Formulas belong in [define].")
        return number


def _is_too_large(node: Node) -> bool:
    """A definition that is used many times counts once, as the terms of Lindley's approximation are."""
    return tree.size(node) > _LARGEST_EXPANSION and (
        tree.size(node) > _MOST_REPEATED or len(set(tree.walk(node))) > _LARGEST_EXPANSION
    )


def as_name(stated: object) -> str:
    try:
        kinds = [token.kind for token in tokenise(stated)] if isinstance(stated, str) else []
    except ExpressionError:
        kinds = []
    if kinds != ["name", "end"]:
        raise InvalidInput(f"{stated!r} is not a name: use a letter, then letters, digits or _.")
    return canonical(str(stated).strip())
