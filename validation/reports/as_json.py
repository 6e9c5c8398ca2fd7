"""The JSON documents. Their keys are a promise: add to them, but never rename or remove one."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from validation.comparing.results import Result, worst
from validation.expressions.printing import as_text
from validation.reports import table_wording, wording
from validation.run_defaults import FORMAT

if TYPE_CHECKING:
    from validation.checking.harness import CaseResult
    from validation.claims.cells import Cell, Table
    from validation.claims.findings import Approximation, Counterexample, Finding, ModelFault, Repair, Verification
    from validation.fitting.analysis import Fit
    from validation.papers.audit import PaperAudit


def render(body: Mapping[str, Any], seed: int) -> str:
    document = {"format": FORMAT, "seed": seed, "versions": wording.versions(), **body}
    return json.dumps(_strict(document), indent=1, allow_nan=False)


def check(results: Sequence["CaseResult"]) -> dict[str, Any]:
    cases = [{"name": one.name, "paper": one.paper, **_result(one)} for one in results]
    textbook = any(one.textbook for one in results)
    return {"verdict": worst(one.verdict for one in results), "textbook": textbook, "cases": cases}


def audit(papers: Sequence["PaperAudit"]) -> dict[str, Any]:
    def paper(one: "PaperAudit") -> dict[str, Any]:
        claims, tables = [_finding(entry.finding) for entry in one.entries], list(map(_table, one.tables))
        return {"id": one.id, "citation": one.citation, "claims": claims, "tables": tables}

    return {"papers": list(map(paper, papers))}


def verify(verification: "Verification") -> dict[str, Any]:
    return {
        "title": verification.title,
        "verdict": verification.verdict,
        "reading": verification.reading,
        "as_read": {key: as_text(node) for key, node in wording.pasted(verification).items()},
        "claims": list(map(_finding, verification.claims)),
        "tables": list(map(_table, verification.tables)),
        "reference_checks": [{"name": one.name, **_result(one)} for one in verification.reference_checks],
        "nuts_note": verification.nuts_note,
        "model_faults": list(map(_fault, verification.model_faults)),
        "unreadable_sections": verification.unreadable_sections,
        "files_read": [{**asdict(one), "warning": one.warning} for one in verification.files_read],
    }


def verify_several(files: "wording.Files") -> dict[str, Any]:
    return {"verdict": wording.overall(files), "files": [{"file": name, **verify(one)} for name, one in files]}


def fit(result: "Fit") -> dict[str, Any]:
    case = result.case
    unchecked: dict[str, Any] = {
        "verdict": None,
        "resolution": None,
        "draws": 0,
        "blame": None,
        "note": None,
        "comparisons": [],
    }
    further = {name: count for name in ("entered_late", "inexact") if (count := getattr(case.data, name))}
    return {
        "data": {"failures": case.data.failures, "censored": case.data.censored, **further},
        "reading": result.reading,
        "model": {
            "family": case.family,
            "survival": result.survival,
            "prior": case.prior,
            "censor_prior": case.censor_prior,
        },
        "level": case.level,
        "parameters": {name: asdict(summary) for name, summary in result.parameters.items()},
        "reliability": [{"time": time, **asdict(summary)} for time, summary in result.reliability.items()],
        "hazard": [{"time": time, **asdict(summary)} for time, summary in result.hazard.items()],
        "b10": asdict(result.b10),
        "predictive": asdict(result.predictive),
        "next_observation": asdict(result.next_observation) if result.next_observation else None,
        "warnings": result.warnings,
        "routes": result.routes,
        **(_result(result.check) if result.check else unchecked),
    }


def _result(result: Result) -> dict[str, Any]:
    summary = {name: getattr(result, name) for name in ("verdict", "resolution", "draws", "blame", "note")}
    return summary | {"comparisons": list(map(asdict, result.comparisons))}


def _finding(finding: "Finding") -> dict[str, Any]:
    return {
        **{
            name: getattr(finding, name)
            for name in ("label", "verdict", "quantity", "checks", "reason", "hint", "tried")
        },
        "formulas": {part: as_text(node) for part, node in finding.formulas.items()},
        "definitions": {name: as_text(node) for name, node in finding.definitions.items()},
        "definition": None if finding.definition is None else as_text(finding.definition),
        "counterexample": _counterexample(finding.counterexample) if finding.counterexample else None,
        "note": finding.note,
        "impact": finding.impact,
        "correction": _finding(finding.correction) if finding.correction else None,
        "repair": _repair(finding.repair) if finding.repair else None,
        "repair_changes": finding.repair.changes if finding.repair else None,
        "as_read": {key: as_text(node) for key, node in finding.pasted.items()},
        "approximation": _approximation(finding.approximation) if finding.approximation else None,
        "printed": [{"part": one.column, **_cell(one)} for one in finding.printed] or None,
    }


def _fault(fault: "ModelFault") -> dict[str, Any]:
    return {
        **{name: getattr(fault, name) for name in ("part", "model", "reason")},
        "counterexample": _counterexample(fault.counterexample) if fault.counterexample else None,
        "repair": _repair(fault.repair) if fault.repair else None,
        "repair_changes": fault.repair.changes if fault.repair else None,
        "rivals": [{key: as_text(node) for key, node in one.formulas.items()} for one in fault.rivals],
    }


def _repair(repair: "Repair") -> str | list[str]:
    """As a claim's `correction` is typed: one formula, or an interval's two ends."""
    texts = list(map(as_text, repair.formulas.values()))
    return texts if len(texts) > 1 else texts[0]


def _approximation(found: "Approximation") -> dict[str, Any]:
    keys = ("approximate", "exact", "relative_error", "note")
    distances = [{"n": one.units, **{key: getattr(one, key) for key in keys}} for one in found.distances]
    return {key: getattr(found, key) for key in ("method", "variant", "order", "setting")} | {"distances": distances}


def _counterexample(example: "Counterexample") -> dict[str, Any]:
    view = example.nuts
    return {
        **{name: getattr(example, name) for name in ("claimed", "reference", "inputs", "part", "as_text")},
        "nuts": {name: getattr(view, name) for name in ("value", "tolerance", "resolves", "note")} if view else None,
    }


def _table(table: "Table") -> dict[str, Any]:
    keys = ("row", "column", "rerun", "misprint_of")
    return {
        "label": table.label,
        "verdict": table.verdict,
        "reason": table.reason,
        "cells": len(table.cells),
        "consistent": table.consistent,
        "unexplained": table.statuses.count("unexplained"),
        "rerun_agrees": table.rerun_agrees,
        "assumed": table.assumed,
        "explanations": [{"text": one.text, "accounts_for": sum(one.accounts_for)} for one in table.explanations],
        "remarks": list(table_wording.table_remarks(table)),
        "note": table.note,
        "entries": [
            {name: getattr(cell, name) for name in keys} | _cell(cell) | {"status": status}
            for cell, status in zip(table.cells, table.statuses, strict=True)
        ],
    }


def _cell(cell: "Cell") -> dict[str, Any]:
    keys = ("printed", "exact", "tolerance", "consistent", "low", "high", "verdict", "reason", "is_simulated")
    return {name: getattr(cell, name) for name in keys}


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_strict, value))
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
