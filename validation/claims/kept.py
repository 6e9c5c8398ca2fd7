"""What one version of a claim file hands on to the next, so that only what was edited is judged again.

A finding is kept under all that it rests on: the claim as typed, what its expressions were read as with the
definitions written out, and the model. The references behind the findings are kept while the model, the constants and
the definitions stay as they are, so an edited formula is held to values that are already known.
"""

import hashlib
import os
from collections.abc import Hashable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from analytic import InvalidInput
from validation.claims.cells import Table
from validation.claims.findings import Finding
from validation.claims.readings import Case, Workings
from validation.comparing.results import Result
from validation.expressions.tree import names_in
from validation.files import NamedFile, read_bytes
from validation.models.scope import Scope
from validation.models.spec import ClaimSet
from validation.reading.life_data import LARGEST_FILE

_MOST_TERMS = 2


@dataclass
class Kept:
    """For one seed and one set of options."""

    tables: dict[Hashable, Table] = field(default_factory=dict)
    checks: dict[Hashable, Future[list[Result]]] = field(default_factory=dict)
    """Of the posteriors against NUTS."""
    _findings: dict[Hashable, tuple[Finding, Hashable]] = field(default_factory=dict)
    _workings: dict[str, Workings] = field(default_factory=dict)

    def workings(self, stated: ClaimSet) -> Workings:
        """Find what was computed under these terms. Those of a wrong model are kept beside those of its repair."""
        now = terms(stated)
        found = self._workings.pop(now, {})
        self._workings = dict([*self._workings.items(), (now, found)][-_MOST_TERMS:])
        return found

    def finding(self, key: Hashable, scope: Scope) -> Finding | None:
        finding, meanings = self._findings.get(key, (None, None))
        return finding if finding and meanings == _of_the_repair(finding, scope) else None

    def keep(self, key: Hashable, scope: Scope, finding: Finding) -> None:
        self._findings[key] = finding, _of_the_repair(finding, scope)


def _of_the_repair(finding: Finding, scope: Scope) -> Hashable:
    """It may use definitions that the claim does not."""
    names = [name for node in (finding.repair.formulas.values() if finding.repair else ()) for name in names_in(node)]
    return frozenset((name, scope.whole(scope.defined[name])) for name in names if name in scope.defined)


def terms(stated: ClaimSet) -> str:
    return repr((stated.model, stated.models, stated.constants, stated.define))


def of_the_model(case: Case) -> Hashable:
    design = case.design
    return design.trees, tuple(design.scope.constants.items()), repr(design.settings)


def of_a_case(case: Case) -> Hashable:
    scope = case.design.scope
    read = tuple((one.node, scope.inlined(one.node)) for one in case.read)
    mentioned = scope.needs(frozenset().union(*(names_in(one.node) for one in case.read)))
    shown = tuple((name, one.source) for name, one in scope.defined.items() if name in mentioned)
    return repr(case.claim.stated), read, shown, of_the_model(case)


def of_the_data(stated: ClaimSet, *sections: object) -> Hashable:
    """For printed numbers and tables, which may rest on anything in the file, and on the files that it names."""
    return terms(stated), repr((stated.data, sections)), tuple(map(digest, _files_in(stated.data, *sections)))


def files_of(stated: ClaimSet) -> list[Path]:
    return list(map(Path, _files_in(stated.data, *stated.tables)))


def _files_in(*sections: object) -> Iterator[str | os.PathLike[str]]:
    for section in sections:
        if isinstance(section, dict) and isinstance(file := section.get("file"), str | os.PathLike):
            yield file


def digest(path: str | os.PathLike[str]) -> bytes | None:
    with suppress(InvalidInput):  # it is read as a named file is, since a pipe could be read only once
        return hashlib.blake2b(read_bytes(NamedFile(Path(path), is_outside=False), LARGEST_FILE)).digest()
    return None
