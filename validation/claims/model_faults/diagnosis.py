"""Which part of an unsound model is to blame, and whether there is just one repair.

| the density alone | the cdf alone | what is to blame, and its repair                                              |
|-------------------|---------------|-------------------------------------------------------------------------------|
| wrong             | sound         | the density: a small change that makes it the cdf's slope                     |
| sound             | wrong         | the cdf: a small change that makes it the density's integral                  |
| sound             | sound         | if they differ: the one that a small change mends, unless both can be mended  |
| wrong             | wrong         | both, with no repair                                                          |
| wrong             | not stated    | the density: the one small change that gives a total of 1, if rescaling it is |
|                   |               | that change or is impossible                                                  |

A right formula on a wrong range looks like a wrong formula, so where a range would explain it, nothing is blamed.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, permutations

import numpy as np

from analytic import InvalidInput
from validation import time_limit
from validation.claims.findings import ModelFault, Repair
from validation.claims.model_faults.flaws import Flaw, Specimen
from validation.claims.model_faults.mending import Mender
from validation.claims.readings import Reading
from validation.expressions.printing import as_text
from validation.models.spec import Claim, Model
from validation.quadrature.panels import Divergent, Unsure
from validation.trials import scales
from validation.trials.design import Design

_MOST_SETTINGS, _MOST_CHECKED, _MOST_RIVALS, _MOST_NAMES_IN_A_RANGE = 12, 4, 3, 5
_SECONDS_FOR_EVIDENCE, _SECONDS_TO_MEND = 5.0, 8.0
_NUDGE = 1.0625


@dataclass(frozen=True)
class Diagnosis:
    """With no `faults`, nothing was shown to be wrong. There may then be `advice` on the range of x."""

    faults: tuple[ModelFault, ...] = ()
    repaired: Model | None = None
    advice: str | None = None


@np.errstate(all="ignore")
def diagnosis(reading: Reading, name: str | None) -> Diagnosis:
    """Find what is wrong with the model of that name, at the file's own constants. None is the main model."""
    design = reading.design(Claim(label="", model=name))
    try:
        with time_limit.allowing(_SECONDS_FOR_EVIDENCE):
            design.require_sound(with_posterior=False)
    except InvalidInput:
        examination = _Examination(reading, name, design)
        return design.remembered(("diagnosis", repr(examination.model)), examination.diagnosis)
    return Diagnosis()


class _Examination:
    def __init__(self, reading: Reading, name: str | None, design: Design) -> None:
        self._reading, self._name, self._design = reading, name, design
        self._stated = stated = reading.arguments[0]
        self.model = stated.model if name is None else stated.models[name]
        self._density = "pmf" if design.trees.is_discrete else "pdf"
        self._tail = "cdf" if self.model.survival is None else "survival"
        self._specimens = list(self._settings())

    def diagnosis(self) -> Diagnosis:
        has_tail = self._design.trees.states_a_tail
        of_density = self._flaw(Specimen.density_flaw)
        of_tail = self._flaw(Specimen.tail_flaw) if has_tail else None
        if of_density and (of_tail or not has_tail):
            return self._with_nothing_to_go_by(of_density, of_tail)
        if of_density:
            return self._blaming("pdf", of_density, Specimen.against_the_tail)
        if of_tail:
            return self._blaming(self._tail, of_tail, Specimen.against_the_density)
        mismatch = self._first(Specimen.against_the_tail) if has_tail else None
        return self._blaming_either(mismatch) if mismatch else Diagnosis()

    def _blaming(self, part: str, flaw: Flaw, compare: Callable[[Specimen], Flaw | None]) -> Diagnosis:
        """Blame a part that is wrong in itself. The other part then says what its value should be."""
        if mismatch := self._first(compare):
            flaw = Flaw(f"{flaw.reason} {mismatch.reason}", mismatch.example)
        return self._found(part, flaw, self._matching(part))

    def _blaming_either(self, mismatch: Flaw) -> Diagnosis:
        of_tail = self._first(Specimen.against_the_density) or mismatch
        try:
            repairs = {part: one for part in (self._tail, "pdf") if (one := self._matching(part, to_the_end=True))}
        except time_limit.OutOfTime:
            repairs = {}
        if len(repairs) == 1:
            ((part, repair),) = repairs.items()
            return self._found(part, mismatch if part == "pdf" else of_tail, repair)
        reason = f"{of_tail.reason} Neither is impossible alone, so either may be the wrong one."
        return self._found(self._tail, Flaw(reason, of_tail.example), None, list(repairs.values()))

    def _with_nothing_to_go_by(self, of_density: Flaw, of_tail: Flaw | None) -> Diagnosis:
        """Deal with a wrong density that has no sound cdf beside it."""
        if ends := next((one for one in self._ranges() if self._is_sound(replace(self.model, x_range=one))), None):
            if self.model.x_range == Model.x_range:
                typed = ", ".join(one if one.lstrip("-") in ("0", "1", "inf") else f'"{one}"' for one in ends)
                remedy = f"If its range was left out, add x_range = [{typed}], on which it is sound."
                return Diagnosis(advice=f"The model fails its own check. {of_density.reason} {remedy}")
            lower, upper = (re.sub(r"\binf\b", "infinity", one) for one in ends)
            remark = f"Its range may be what is wrong: it is a distribution for x from {lower} to {upper}."
            of_density = of_density._replace(reason=f"{of_density.reason} {remark}")
        if of_tail:
            return Diagnosis((*self._found("pdf", of_density).faults, *self._found(self._tail, of_tail).faults))
        found, is_whole = [], False
        with suppress(time_limit.OutOfTime), time_limit.allowing(_SECONDS_TO_MEND):
            candidates = Mender(self._density, self._design.scope, self._specimens).to_total_one()
            for one in islice((one for one in candidates if self._is_sound(self._with(one[0]))), _MOST_RIVALS):
                found.append(one)
            is_whole = True
        can_be_rescaled = not of_density.may_be_out_of_range
        if is_whole and not ends and len(found) == 1 and (found[0][1] or not can_be_rescaled):
            return self._found("pdf", of_density, found[0][0])
        if can_be_rescaled and found and not any(is_rescaled for _, is_rescaled in found):
            of_density = of_density._replace(reason=f"{of_density.reason} Its constant factor may be what is wrong.")
        return self._found("pdf", of_density, None, [repair for repair, _ in found])

    def _found(self, part: str, flaw: Flaw, repair: Repair | None = None, rivals: Sequence[Repair] = ()) -> Diagnosis:
        fault = ModelFault(
            part=part,
            reason=flaw.reason,
            counterexample=flaw.example,
            repair=repair,
            rivals=tuple(rivals),
            is_discrete=self._design.trees.is_discrete,
        )
        return Diagnosis((fault,), self._with(repair) if repair else None)

    def _flaw(self, find: Callable[[Specimen], Flaw | None]) -> Flaw | None:
        """Return the plainest flaw of a part, unless it is sound for some values and others may be out of range."""
        found = self._looking(find)
        flaws = sorted(filter(None, found), key=lambda flaw: flaw.may_be_out_of_range)
        if not flaws or (None in found and any(flaw.may_be_out_of_range for flaw in flaws)):
            return None
        return flaws[0]

    def _first(self, find: Callable[[Specimen], Flaw | None]) -> Flaw | None:
        return next(filter(None, self._looking(find)), None)

    def _looking(self, find: Callable[[Specimen], Flaw | None]) -> list[Flaw | None]:
        """List what is found at each setting at which anything can be told."""
        found = []
        with suppress(time_limit.OutOfTime), time_limit.allowing(_SECONDS_FOR_EVIDENCE):
            for specimen in self._specimens:
                with suppress(Divergent, Unsure):
                    found.append(find(specimen))
        return found

    def _matching(self, part: str, *, to_the_end: bool = False) -> Repair | None:
        """Find the simplest change that makes a part agree with the other, if possible at other constants too."""
        key, scope = self._density if part == "pdf" else part, self._design.scope
        nudged = list(islice(self._settings(_NUDGE), 1)) * any(name in scope.constants for name in self._names)
        with suppress(*[] if to_the_end else [time_limit.OutOfTime]), time_limit.allowing(_SECONDS_TO_MEND):
            for specimens in ([*self._specimens, *nudged], self._specimens)[: 1 + bool(nudged)]:
                for repair in islice(Mender(key, scope, specimens).to_match_the_other_part(), _MOST_CHECKED):
                    if self._is_sound(self._with(repair)):
                        return repair
        return None

    def _with(self, repair: Repair) -> Model:
        return replace(self.model, **{key: as_text(node) for key, node in repair.formulas.items()})

    def _is_sound(self, model: Model) -> bool:
        """Tell whether it passes the whole check, read from its text as a user would type it."""
        stated, *others = self._reading.arguments
        stated = replace(stated, claims=(), tables=(), models={"": model})
        try:
            Reading(stated, *others).design(Claim(label="", model="")).require_sound(with_posterior=False)  # type: ignore[arg-type]
        except InvalidInput:
            return False
        return True

    @property
    def _names(self) -> list[str]:
        return list(self._specimens[0].values) if self._specimens else []

    def _ranges(self) -> Iterator[tuple[str, str]]:
        """Yield the usual ranges of x."""
        names = self._names[:_MOST_NAMES_IN_A_RANGE]
        yield from (("-inf", "inf"), ("0", "inf"), ("1", "inf"), ("0", "1"), ("-1", "1"))
        for name in names:
            yield from (("0", name), (name, "inf"), ("1", name), ("0", f"1/{name}"), (f"-{name}", name))
        yield from permutations(names, 2)

    def _settings(self, nudge: float = 1.0) -> Iterator[Specimen]:
        """Yield the model at ordinary values of its parameters, with each value of each constant times `nudge`."""
        design, parameters = self._design, self._design.trees.parameters
        models = dict.fromkeys(design.lifetime(one, with_prior=False) for one in design.combinations(frozenset()))
        listed = [{name: value * nudge for name, value in one.constants.items()} for one in models][:_MOST_SETTINGS]
        for turn in range(max(len(listed), 5)):
            constants, values = listed[turn % len(listed)], {}
            with suppress(InvalidInput):  # a range is empty at these values
                for place, name in enumerate(parameters):
                    usual = scales.ordinary(design.lifetime(constants, with_prior=False, about=name).parameter_range)
                    values[name] = usual[(turn + 2 * place) % len(usual)]
                lifetime = design.lifetime({**constants, **values}, with_prior=False)
                yield Specimen(lifetime, values[design.trees.parameter], self._tail)
