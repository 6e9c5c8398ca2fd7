"""Describe the public interface, one name to a line, and tell what a later one breaks of it.

To pin a release, run this file with that release first on the path:

    mkdir /tmp/release && git archive COMMIT | tar -x -C /tmp/release
    PYTHONPATH=/tmp/release python tests/validation/public_names.py > tests/validation/released/names-COMMIT.txt

A line is a name, and what it is: `attribute`, or its arguments as Python writes them, with `=` after an optional one.
A class that is only returned is known by its own name, since users never import it and it may move.
"""

import dataclasses
import importlib
import inspect
import re
import sys
from functools import cached_property

import typer

PACKAGES = ("analytic", "mcmc_models", "validation")
MODULES = (*PACKAGES, "analytic.priors", "validation.datasets", "validation.plots")
ENGINE = ("validation.expressions", "validation.calculus", "validation.fitting.stated.life_functions")
"""Results hold objects of these, such as a formula's tree, but the manual promises nothing of their insides."""


def is_ours(one):
    return inspect.isclass(one) and one.__module__.partition(".")[0] in PACKAGES


def arguments(function):
    """Return its signature without annotations, `self` or the values of defaults."""
    try:
        stated = inspect.signature(function).parameters.values()
    except ValueError:  # an exception, which takes anything
        return "(*args)"
    bare = [
        one.replace(annotation=one.empty, default=one.empty if one.default is one.empty else ...)
        for one in stated
        if one.name != "self"
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def members(cls):
    """Yield each public method, property and field, with the text of the types that it gives."""
    for base in filter(is_ours, reversed(cls.__mro__)):
        hints = inspect.get_annotations(base)
        assigned = re.findall(r"self\.([a-z]\w*)(?=(?:, self\.\w+)*(?::[^=\n]+)? = )", source_of_constructor(base))
        for name in (one for one in (*hints, *assigned, *vars(base)) if not one.startswith("_") or one == "__call__"):
            member = inspect.getattr_static(cls, name, None)
            if isinstance(member, property | cached_property):
                yield name, "attribute", returned(member.fget if isinstance(member, property) else member.func)
            elif inspect.isroutine(member) and name not in hints:
                yield name, arguments(getattr(cls, name)), returned(getattr(cls, name))
            else:
                yield name, "attribute", str(hints.get(name, ""))


def source_of_constructor(cls):
    is_written = "__init__" in vars(cls) and not dataclasses.is_dataclass(cls)
    return inspect.getsource(cls).partition("def __init__")[2].partition("\n    def ")[0] if is_written else ""


def returned(function):
    return str(getattr(function, "__annotations__", {}).get("return", ""))


def classes_named(types, seen_from):
    """Yield our classes that a type's text names. One that is imported only for type checkers is sought by name."""
    loaded = [module for name, module in sorted(sys.modules.items()) if name.partition(".")[0] in PACKAGES]
    for path in re.findall(r"[\w.]+", types):
        home, _, name = path.rpartition(".")
        places = [sys.modules.get(home)] if home else [sys.modules[seen_from], *loaded]
        if is_ours(found := next((vars(one)[name] for one in places if one and name in vars(one)), None)):
            yield found


def python_names():
    exported = {
        f"{module}.{name}": getattr(importlib.import_module(module), name)
        for module in MODULES
        for name in importlib.import_module(module).__all__
    }
    if importlib.util.find_spec("validation.fitting.stated"):  # `fit` imports what it returns only when it needs it
        importlib.import_module("validation.fitting.stated.posterior")
    found = {name: arguments(one) if callable(one) else "attribute" for name, one in exported.items()}
    waiting = [(name, one) for name, one in exported.items() if is_ours(one)]
    seen = {one for _, one in waiting}

    def reach(types, seen_from):
        for cls in (one for named in classes_named(types, seen_from) for one in (named, *named.__subclasses__())):
            if cls not in seen and is_ours(cls) and not cls.__module__.startswith(ENGINE) and cls.__name__[0] != "_":
                seen.add(cls)
                waiting.append((f"{cls.__module__.partition('.')[0]}:{cls.__name__}", cls))

    for one in filter(inspect.isfunction, exported.values()):
        reach(returned(one), one.__module__)
    for path, cls in waiting:  # it grows as we go
        reach(str(getattr(cls, "__orig_bases__", "")), cls.__module__)
        for name, kind, types in members(cls):
            found[f"{path}.{name}"] = kind
            reach(types, cls.__module__)
    return found


def command_names():
    app = typer.main.get_command(importlib.import_module("validation.cli.commands").app)
    found = {}
    for name, command in {"": app, **app.commands}.items():
        path = f"bayescheck {name}".strip()
        places = [one for one in command.params if one.param_type_name == "argument"]
        taken = [f"_{i}{'=' * (not one.required)}{', *rest' * (one.nargs < 0)}" for i, one in enumerate(places)]
        required = [one.name for one in command.params if one.required and one not in places]
        found[path] = f"({', '.join(taken + required)})"
        for option in (one for one in command.params if one not in places):
            kind = "switch" if option.is_flag else "values" if option.multiple else "value"
            found |= {f"{path} {flag}": kind for flag in (*option.opts, *option.secondary_opts)}
    return found


def interface():
    return python_names() | command_names()


def accepts(now, then):
    """Tell whether every call that fitted the arguments `then` fits those `now`, with the same meaning."""
    if not (now.startswith("(") and then.startswith("(")):
        return now == then
    (old_places, old_names, old_needs, old_rest), (places, names, needs, rest) = map(ways_to_call, (then, now))
    return places[: len(old_places)] == old_places and old_names <= names and needs <= old_needs and old_rest <= rest


def ways_to_call(text):
    """Return the arguments that go by position, those that go by name, those required, and any `*` and `**`."""
    places, names, needs, rest, is_positional = [], set(), set(), set(), True
    for word in filter(None, text[1:-1].split(", ")):
        if word == "/":
            names.clear()
        elif word.startswith("*"):
            is_positional = False
            rest |= {"*" * word.count("*")} if word != "*" else set()
            places += ["*"] * (word != "*" and word.count("*") == 1)
        else:
            places += [word.rstrip("=")] * is_positional
            names.add(word.rstrip("="))
            needs |= set() if word.endswith("=") else {word}
    return places, names, needs, rest


def broken(released, current):
    pinned = dict(line.split("\t") for line in released.splitlines())
    return [
        f"{name}: was {then}, is {current.get(name, 'gone')}"
        for name, then in pinned.items()
        if not accepts(current.get(name, "gone"), then)
    ]


if __name__ == "__main__":
    print("\n".join(f"{name}\t{kind}" for name, kind in sorted(interface().items())))
