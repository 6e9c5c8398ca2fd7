"""The names that expressions may use, and the checks that turn text into trusted trees."""

import inspect
import math
import numbers
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from flint import arb

from analytic import InvalidInput
from validation import time_limit
from validation.expressions import familiar, tree
from validation.expressions.ball_functions import NoValue, TooLarge
from validation.expressions.balls import BALLS, precision
from validation.expressions.parser import DEEPEST_TREE, depth, parse, parse_condition
from validation.expressions.tokens import ExpressionError, canonical, tokenise
from validation.expressions.tree import FUNCTIONS, PI, Apply, Name, Node, Number
from validation.inert import one_line
from validation.spelling import suggest

DATA = {"x": "the failure times", "xc": "the censoring times", "n": "the units", "d": "the failures"}
MOST_NAMES = 100
MOST_VALUES = 20
_LARGEST_EXPANSION = 2000
_LARGEST_CONSTANT = arb("1e10000")

Reader = Callable[[str], Node]


@dataclass(frozen=True)
class Compiled:
    """A checked formula: a tree, or a Python function."""

    source: Node | Callable[..., Any]
    names: frozenset[str]
    """Those that it uses directly."""
    needs: frozenset[str]
    """Those that it uses directly or through definitions."""
    vector: str | None = None


@contextmanager
def located(where: str, text: Any = None) -> Iterator[None]:
    """Say which claim and field a complaint is about, and point at the character."""
    try:
        yield
    except ExpressionError as error:
        start = max(error.position - 50, 0)
        shown = " ".join(str(text)[start : error.position + 25].splitlines())
        raise InvalidInput(f"{one_line(where)}, {error}\n  {shown}\n  {' ' * (error.position - start)}^") from None
    except InvalidInput as error:
        raise InvalidInput(f"{one_line(where)}: {error}") from None


class Scope:
    """The parameter, constants and definitions of a claim file. Every expression is read through it.

    `unrounded` lists typed decimals, such as 1.96, to read as the familiar constants that they stand for.
    """

    def __init__(
        self,
        parameter: str,
        constants: Mapping[str, object],
        define: Mapping[str, object],
        extra: Collection[str] = (),
        unrounded: Collection[str] = (),
    ) -> None:
        self._unrounded = unrounded
        if len(constants) + len(define) > MOST_NAMES:
            raise InvalidInput(f"There may be {MOST_NAMES} constants and definitions in all: split the file.")
        self.constants: dict[str, tuple[float, ...]] = {}
        self.defined: dict[str, Compiled] = {}
        self._declared: set[str] = set()
        with located("[model] parameter"):
            self.parameter = self._declare(parameter)
        for name, values in constants.items():
            with located(f"[constants] {name}"):
                self.constants[self._declare(name)] = self._values(values)
        for name, formula in define.items():
            allowed = {*DATA, *self.constants, self.parameter, "y", "p", "level", *extra}
            compiled = self.compile(formula, f"[define] {name}", allowed, scalar=False)
            with located(f"[define] {name}"):
                self.defined[self._declare(name)] = compiled

    def compile(
        self, formula: object, where: str, allowed: Collection[str], *, scalar: bool = True, read: Reader = parse
    ) -> Compiled:
        """`allowed` are the names that have a value where this formula is used."""
        with located(where, formula):
            if callable(formula):
                names = self._arguments(formula, allowed)
                return Compiled(formula, names, self.needs(names))
            node = self._tree(formula, allowed, read)
            vector = self.vector_of(node)
            if scalar and vector:
                first = next(one for one in _unreduced(node) if self.vector_of(one))
                problem = f"{first.name} holds one value for each unit; put it inside sum(…) or prod(…)."
                raise ExpressionError(problem, first.position)
            return Compiled(node, tree.names_in(node), self.needs(tree.names_in(node)), vector)

    def condition(self, stated: object, where: str, allowed: Collection[str]) -> Compiled:
        if not (callable(stated) or isinstance(stated, str)):
            raise InvalidInput(f'{where}: write a condition in quotes, such as "d >= 2".')
        return self.compile(stated, where, allowed, read=parse_condition)

    def calls_python(self, formula: Compiled) -> bool:
        return any(map(callable, self._sources(formula)))

    def literals(self, formula: Compiled) -> list[str]:
        return [text for source in self._sources(formula) if not callable(source) for text in tree.literals_in(source)]

    def _sources(self, formula: Compiled) -> list[Node | Callable[..., Any]]:
        return [formula.source, *(one.source for name, one in self.defined.items() if name in formula.needs)]

    def expand(self, formula: Any, where: str, allowed: Collection[str]) -> Node:
        """A tree with definitions written out, in which `x` is a single lifetime."""
        with located(where, formula):
            node = self._tree(formula, allowed)
            for name in reversed(self.defined):
                if name in tree.names_in(node):
                    source = self.defined[name].source
                    if callable(source):
                        raise InvalidInput(f"{name} is a Python function, and only an expression can stand here.")
                    node = tree.substitute(node, {name: source})
                    if depth(node) > DEEPEST_TREE or next(islice(tree.walk(node), _LARGEST_EXPANSION, None), None):
                        raise InvalidInput(f"it has over {_LARGEST_EXPANSION} terms once written out: simplify it.")
            for one in tree.walk(node):
                if isinstance(one, Apply) and one.reduces:
                    raise InvalidInput(f"{one.head} over the data has no place here: write it for a single value.")
            return node

    def _tree(self, formula: object, allowed: Collection[str], read: Reader = parse) -> Node:
        if isinstance(formula, bool) or not isinstance(formula, str | numbers.Real):
            raise InvalidInput('write an expression in quotes, such as "d / sum(x)".')
        node = self._with_known_constants(read(str(formula)), allowed)
        for one in tree.walk(node):
            if isinstance(one, Name) and (problem := self._problem_with(one.name, allowed)):
                raise ExpressionError(problem, one.position)
        _refuse_huge(node)
        return node

    def _with_known_constants(self, node: Node, allowed: Collection[str]) -> Node:
        def is_free(name: str) -> bool:
            return name not in allowed and name not in self._declared

        if isinstance(node, Number) and node.text in self._unrounded:
            return familiar.meaning(node.text) or node
        if not isinstance(node, Apply):
            return PI if node == Name("pi") and is_free("pi") else node
        arguments = tuple(self._with_known_constants(one, allowed) for one in node.arguments)
        if node.head == "^" and arguments[0] == Name("e") and is_free("e"):
            return Apply("exp", arguments[1:], node.position)
        return replace(node, arguments=arguments)

    def _problem_with(self, name: str, allowed: Collection[str]) -> str | None:
        usable = [*allowed, *self.defined]
        if name in self.defined:
            missing = sorted(self.defined[name].needs - set(usable))
            return f"{name} depends on {missing[0]}, which has no value here." if missing else None
        if name in allowed:
            return None
        known = ", ".join(sorted(usable)) or "numbers only"
        if name in self._declared or name in DATA:
            return f"{name} has no value here. You can use: {known}."
        if name in FUNCTIONS and name not in ("beta", "gamma"):
            return f"{name} is a function: write {name}(…)."
        pair = next((f"{name[:i]}*{name[i:]}" for i in range(len(name)) if {name[:i], name[i:]} <= set(usable)), None)
        hint = f" Did you mean {pair}?" if pair and len(set(name)) > 1 else suggest(name, usable)
        return f"unknown name {name!r}.{hint} Add it to [constants], or use: {known}."

    def _arguments(self, function: Callable[..., Any], allowed: Collection[str]) -> frozenset[str]:
        names = set()
        for name, argument in inspect.signature(function).parameters.items():
            name = canonical(name).removesuffix("_")  # lambda_ stands for lambda
            if argument.kind is argument.VAR_KEYWORD:
                names |= {one for one in (*allowed, *self.defined) if not self._problem_with(one, allowed)}
            elif not (problem := self._problem_with(name, allowed)):
                names.add(name)
            elif argument.default is argument.empty:
                raise InvalidInput(f"among the function's arguments, {problem}")
        return frozenset(names)

    def needs(self, names: frozenset[str]) -> frozenset[str]:
        return names.union(*(self.defined[name].needs for name in names if name in self.defined))

    def vector_of(self, node: Node) -> str | None:
        """Which of x and xc the node has one value for each of, if either."""
        if isinstance(node, Name):
            if node.name in self.defined:
                return self.defined[node.name].vector
            return node.name if node.name in ("x", "xc") else None
        if isinstance(node, Number):
            return None
        kinds = {self.vector_of(one) for one in node.arguments} - {None}
        if len(kinds) > 1:
            raise ExpressionError("x and xc differ in length; sum each on its own.", node.position)
        from_python = any(callable(self.defined[n].source) for n in tree.names_in(node) if n in self.defined)
        if node.reduces and not kinds and not from_python:
            raise ExpressionError(f"{node.head} of one argument runs over x or xc, and has neither.", node.position)
        return None if node.reduces or not kinds else kinds.pop()

    def _declare(self, name: Any) -> str:
        try:
            kinds = [token.kind for token in tokenise(name)] if isinstance(name, str) else []
        except ExpressionError:
            kinds = []
        if kinds != ["name", "end"]:
            raise InvalidInput(f"{name!r} is not a name: use a letter, then letters, digits or _.")
        name = canonical(name.strip())
        if name in DATA or name == "estimate":
            meaning = DATA.get(name, "the estimate in a loss")
            raise InvalidInput(f"{name} already stands for {meaning}: call this one {name}0.")
        if name in self._declared:
            raise InvalidInput(f"{name} is declared twice: rename one of them.")
        self._declared.add(name)
        return name

    def _values(self, stated: Any) -> tuple[float, ...]:
        single = isinstance(stated, str | Mapping) or not isinstance(stated, Collection)
        values = [stated] if single else list(stated)
        if not 0 < len(values) <= MOST_VALUES:
            raise InvalidInput(f"give a number, or a list of 1 to {MOST_VALUES} numbers.")
        return tuple(dict.fromkeys(self._number(value) for value in values))

    def _number(self, value: Any) -> float:
        try:
            with precision(256):
                ball = BALLS.evaluate(self._tree(value, ()), {})
            number = 0.0 if ball.contains(0) and ball.rad() < 1e-60 else float(ball) if ball.is_finite() else math.nan
        except (InvalidInput, ArithmeticError, TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InvalidInput(f"{str(value)[:40]!r} is not a finite number. Formulas belong in [define].")
        return number


def _unreduced(node: Node) -> Iterator[Name]:
    if isinstance(node, Name):
        yield node
    elif isinstance(node, Apply) and not node.reduces:
        for argument in node.arguments:
            yield from _unreduced(argument)


def _refuse_huge(node: Node) -> None:
    if not isinstance(node, Apply):
        return
    time_limit.check()
    if tree.names_in(node) or tree.is_condition(node) or any(reduces for _, _, reduces in node.steps):
        for argument in node.arguments:
            _refuse_huge(argument)
        return
    try:
        with precision(1024):
            too_large = abs(BALLS.evaluate(node, {})) > _LARGEST_CONSTANT
    except TooLarge:
        too_large = True
    except NoValue:
        raise ExpressionError("this part has no value, as with a division by zero.", node.position) from None
    if too_large:
        raise ExpressionError("this number is over 1e10000, the limit; check the powers.", node.position)
