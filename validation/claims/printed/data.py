"""The [data] of a claim file."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from analytic import InvalidInput, LifeData
from validation.claims.sections import section
from validation.claims.withholding import REFUSED_DATA, outside_file, quoting_nothing, unquoted
from validation.expressions.log_numbers import Floats
from validation.files import NamedFile
from validation.models.lifetime import Lifetime
from validation.models.observations import Observations
from validation.models.plans import Progressive
from validation.models.scope import located
from validation.reading.life_data import read_file
from validation.reading.options import ReadOptions, flag
from validation.reading.printed.schemes import removals
from validation.trials.data_sets import MOST_OWN_UNITS

_OPTIONS = [one.name for one in fields(ReadOptions)]
_KEYS = ("x", "xc", "xl", "R", "n", "file")


@dataclass(frozen=True)
class StatedData:
    listed: Observations
    units: int
    """Those that are not listed outlasted the test."""
    notes: tuple[str, ...] = ()
    is_refused: bool = False
    """Whether they could not be read. Only what is computed from them is then refused too."""

    @staticmethod
    def refused() -> "StatedData":
        return StatedData(Observations([]), 0, is_refused=True)

    def as_seen(self, lifetime: Lifetime, constants: Mapping[str, float]) -> Observations:
        """By the model's kind of test. A complete sample is censored if the setting says where."""
        if self.is_refused:
            raise InvalidInput(REFUSED_DATA)
        data, plan, stop = self.listed, lifetime.trees.plan, lifetime.stop
        x, unlisted = data.each(data.failed), self.units - data.units
        if plan.name.endswith("records") and not (np.diff(data.times) * (-1) ** plan.runs_downwards > 0).all():
            raise InvalidInput(f"[data] must hold just the {plan.name.replace('-', ' ')}, in the order observed.")
        if data.before.any() and plan.name != "doubly":
            raise InvalidInput('[data] has xl, so [model] needs censoring = "doubly".')
        if unlisted and plan.name in ("type-I", "random") and stop.time is None:
            raise InvalidInput("[data] does not say when the unlisted units were censored: give xc, or a stop_time.")
        if plan.name in ("type-I", "type-II", "hybrid") and not data.censored:
            most = constants.get("d", len(x)) if plan.fixes_failures else stop.failures or math.inf
            failures = int(min((x <= (stop.time or math.inf)).sum(), most))
            end = stop.time if stop.time and failures != most else x[failures - 1]
            kept = np.arange(failures + (failures < self.units))
            data = Observations(
                np.append(x[:failures], end)[kept], kept < failures, np.where(kept < failures, 1, self.units - failures)
            )
        elif unlisted:
            if not data.failures:
                raise InvalidInput("[data] has no failure, so n does not say when the test ended: give xc.")
            columns = (data.times, x[-1]), (data.failed, False), (data.counts, unlisted), (data.before, False)
            data = Observations(*(np.append(*pair) for pair in columns))
        for name, size in (("n", data.units), ("d", data.failures)):
            if constants.get(name, size) != size:
                raise InvalidInput(f"{name} is {constants[name]:g} here, but {size} in [data]: correct one of them.")
        return data


def stated_data(stated: Mapping[str, object] | LifeData | None) -> StatedData | None:
    if stated is None:
        return None
    keys = {} if isinstance(stated, LifeData) else section(stated, "[data]", (*_KEYS, *_OPTIONS))
    with located("[data]"):
        data, notes = (_observations(stated), ()) if isinstance(stated, LifeData) else _listed(keys)
        units = keys.get("n", data.units)
        if isinstance(units, bool) or not isinstance(units, int) or not max(data.units, 1) <= units <= MOST_OWN_UNITS:
            raise InvalidInput(
                f"it lists {data.units:,} units, and n must be from {max(data.units, 1):,} to {MOST_OWN_UNITS:,}."
            )
        if "R" in keys:
            if data.censored:
                raise InvalidInput("R takes the place of the censoring times: give one or the other.")
            scheme = keys["R"] if isinstance(keys["R"], str) else " ".join(f"{one:g}" for one in _times(keys, "R"))
            removed = np.array(removals(scheme, keys.get("n"), data.failures), dtype=float)
            times = np.repeat(data.times, data.counts.astype(int))
            if (np.diff(times) < 0).any():
                raise InvalidInput("R goes with the failures in order: sort x.")
            data = Progressive.with_removals(times, removed)
            units = data.units
    counted = f"[data]: {data.failures:,} failed, {units - data.failures:,} censored."
    return StatedData(data, units, (counted, *notes))


def _listed(keys: Mapping[str, object]) -> tuple[Observations, tuple[str, ...]]:
    options = {name: value for name, value in keys.items() if name in _OPTIONS}
    if "file" in keys:
        if keys.keys() & {"x", "xc", "xl"} or not isinstance(keys["file"], str | os.PathLike):
            raise InvalidInput('give either file = "lives.csv", or the times x.')
        file, outside = keys["file"], outside_file(keys)
        try:
            chosen = ReadOptions.from_keywords(options)
            with quoting_nothing(outside, "its file cannot be read as life data."):
                reading = read_file(file if isinstance(file, NamedFile) else os.path.abspath(file), chosen)
        except InvalidInput as error:
            raise InvalidInput(_with_keys(str(error))) from None
        notes, warnings = reading.notes, tuple(map(_with_keys, reading.warnings))
        if outside:
            notes, warnings = (), (unquoted("the data could have been meant otherwise.", outside),) * bool(warnings)
        return _observations(reading.data), (*notes, *(f"Warning: {one}" for one in warnings))
    if options or "x" not in keys:
        raise InvalidInput('give the failure times, as x = [0.19, 0.78], or file = "lives.csv" with its options.')
    x, xc, xl = (_times(keys, name) for name in ("x", "xc", "xl"))
    kinds = np.repeat([0, 1, 2], [len(x), len(xc), len(xl)])
    return Observations(np.concatenate([x, xc, xl]), kinds == 0, 1, kinds == 2), ()


def _with_keys(advice: str) -> str:
    """The reader names options of the command line, which are keys here."""
    for option in _OPTIONS:
        advice = advice.replace(flag(option), option)
    return advice


def _observations(data: LifeData) -> Observations:
    if data.truncated:
        raise InvalidInput('a stated model has no entry times: leave them out, with entry_column = "none".')
    if data.inexact:
        raise InvalidInput(
            "a stated model needs the time of each failure, and some are left- or interval-censored: give data with "
            "exact times, or analyse these with bayescheck fit."
        )
    return Observations.of(data)


def _times(keys: Mapping[str, object], name: str) -> Floats:
    stated = keys.get(name, [])
    if not isinstance(stated, list | tuple | np.ndarray) or not all(
        isinstance(one, int | float | np.number) and not isinstance(one, bool) and -1e300 < one < 1e300
        for one in stated
    ):
        raise InvalidInput(f"{name} must be a list of finite numbers without quotes, as in {name} = [1, 2].")
    return np.array(stated, dtype=float)
