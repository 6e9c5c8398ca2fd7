"""What the labels of a table's row say: sizes, values of parameters and constants, and a removal scheme."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from analytic import InvalidInput
from validation.expressions.tokens import canonical
from validation.expressions.tree import Name
from validation.inert import shortened
from validation.models.plans import Plan, Sizes
from validation.models.scope import Scope, as_name, located
from validation.models.values import Values
from validation.reading.printed.numbers import plain, printed_numbers
from validation.reading.printed.schemes import removals
from validation.trials.data_sets import MOST_OWN_UNITS

LEFT = "left"
"""Under double censoring, how many of the first failures are not seen."""
_OF_A_SCHEME = re.compile(r"r_?[ij]?|cs|removals|.*schemes?", re.IGNORECASE)


@dataclass
class RowSetting:
    values: dict[str, float] = field(default_factory=dict)
    keys: dict[str, object] = field(default_factory=dict)
    """As a column has them."""


def settable(scope: Scope) -> dict[str, str]:
    """Each name that a row may give a value to, and what it stands for: `m = "d"` in [define] makes m one."""
    names = {name: name for name in ("n", "d", "y", *[LEFT] * (scope.model.plan.name == "doubly"))}
    names = {name: name for name in (*names, *scope.parameters, *scope.constants) if name not in scope.defined}
    sources = {name: one.source for name, one in scope.defined.items()}
    return names | {name: one.name for name, one in sources.items() if isinstance(one, Name) and one.name in names}


def names_in_heading(heading: str, scope: Scope) -> list[str]:
    """One, or several as in "(n, m)"; none if it is no heading of settings."""
    known, found = settable(scope), []
    for word in plain(heading).strip("()[] ").split(","):
        word = canonical(re.sub(r"[\\{} ]", "", word))
        spellings = (word, word.replace("_", ""), word.lower() if word == "N" else word)
        found.append(next((known[one] for one in spellings if one in known), ""))
    return found if all(found) else []


def key_of_heading(heading: str, labels: set[str], scope: Scope) -> str | None:
    """The key that a column of labels gives each row, if it gives one."""
    word = plain(heading).lower()
    if scope.model.plan.name == "progressive" and _OF_A_SCHEME.fullmatch(word):
        return "R"
    if word in ("of", "loss", "level"):
        return word
    return "of" if any(names_a_parameter(one, scope) for one in labels) else None


def names_a_parameter(label: str, scope: Scope) -> bool:
    return as_key("of", label) in scope.parameters


def as_key(key: str, label: str) -> object:
    if key == "level":
        (number,) = numbers_in(label, 1, False)
        return number / 100 if number > 1 else number
    return canonical(re.sub(r"[\\{}]", "", plain(label)).strip()) if key == "of" else label


def numbers_in(label: str, count: int, thousands: bool) -> list[float]:
    if not label:
        raise InvalidInput("it is blank, and no row above has a value: fill it in.")
    if count > 1:  # a comma then parts the numbers
        label = label.replace(",", ", ") if label.count(",") == count - 1 and ";" not in label else label
    if fraction := re.fullmatch(r"(-?\d{1,9}) ?/ ?([1-9]\d{0,8})", plain(label)):
        return [int(fraction[1]) / int(fraction[2])]
    if len(found := printed_numbers(label, thousands=thousands)) != count:
        raise InvalidInput(f"{shortened(label, 40)!r} should be {count} number{'s' * (count > 1)}: correct it.")
    return [one.value / (100 if one.is_percent else 1) for one in found]


def with_at(values: Mapping[str, float], stated: Mapping[str, object], scope: Scope) -> dict[str, float]:
    """A value in `at` may be an expression in the others, as in d = "n/2"."""
    known, found = settable(scope), dict(values)
    single = {name: one[0] for name, one in scope.constants.items() if len(one) == 1}
    for key, value in sorted(stated.items(), key=lambda item: isinstance(item[1], str)):
        if (name := known.get(as_name(key))) is None:
            raise InvalidInput(f"at cannot set {key}: it takes {', '.join(known)}. Add any other to [constants].")
        if isinstance(value, str):
            given = single | found
            value = Values(scope, given).as_float(scope.compile(value, f"at {key}", given))
        with located(f"at {key}"):
            if isinstance(value, list | tuple):
                raise InvalidInput("a cell has one setting: give one number, or a column of that name.")
            (found[name],) = scope.values(value)
    return found


def sizes_of(values: Mapping[str, float], scheme: object, plan: Plan) -> Sizes:
    counts = {name: _whole(name, values[name]) for name in ("n", "d", LEFT) if name in values}
    units, failures, left = counts.get("n"), counts.get("d"), counts.get(LEFT, 0) * (plan.name == "doubly")
    if plan.name == "progressive":
        if scheme is None:
            raise InvalidInput('it needs a removal scheme: add a column R, with cells such as "(0*9, 10)".')
        text = " ".join(map(str, scheme)) if isinstance(scheme, list | tuple) else plain(str(scheme))
        if units and failures:
            text = re.sub(r"\bn ?- ?[dmr]\b", str(units - failures), text)
        removed = removals(text, units, failures)
        return Sizes(len(removed) + sum(removed), removed)
    for name in ("n", *"d" * plan.sets_failures, *[LEFT] * (plan.name == "doubly")):
        if name not in counts:
            alias = ' If the paper calls it m, put m = "d" in [define].' * (name == "d")
            raise InvalidInput(f"it needs {name}: add a column headed {name}, or at = {{ {name} = 10 }}.{alias}")
    assert units is not None
    if not plan.sets_failures and failures is not None and (plan.censors or failures != units):
        raise InvalidInput(f'with censoring = "{plan.name}" d cannot be set: change the censoring, or leave d out.')
    if (failures := failures or units) + left > units:
        raise InvalidInput(f"{failures + left} failures are more than its {units} units: correct n or d.")
    return Sizes(units, (0,) * (failures + left), left)


def _whole(name: str, value: float) -> int:
    least = int(name != LEFT)
    if abs(value - round(value)) > 1e-9 or not least <= value <= MOST_OWN_UNITS:
        raise InvalidInput(f"{name} must be a whole number from {least} to {MOST_OWN_UNITS:,}, not {value:g}.")
    return round(value)
