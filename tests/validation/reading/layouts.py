"""One life test, laid out in every way that people keep them, under headings that the reader may or may not know."""

import csv
import io
import math
import string
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import openpyxl


@dataclass(frozen=True)
class Unit:
    time: int
    failed: bool
    entry: int = 0
    last_ok: int | None = None


@dataclass
class Sheet:
    """`columns` maps a role to its heading and cells. `options` maps the options that read it rightly to a role."""

    columns: dict
    units: list
    options: dict = field(default_factory=dict)
    failure_code: str | None = None


HEADINGS = {
    "time": ["time", "Hours", "Time to failure (h)", "Lebensdauer", "Durée", "время", "時間", "week", "Ausfallzeit"],
    "status": ["event", "Failed", "status", "ausgefallen", "Falha", "故障"],
    "words": ["State", "Outcome", "Result", "Zustand", "Remark", "F or S"],
    "count": ["count", "Qty", "Number of units", "n", "Anzahl", "Cantidad", "数量"],
    "failures": ["failures", "Number of failures", "Failed", "No. failed", "n.event", "Ausfälle", "d"],
    "suspensions": ["Suspensions", "Number censored", "censored", "Withdrawn", "n.censor", "Survivors", "c"],
    "at_risk": ["At risk", "n.risk", "On test", "Number at risk", "n"],
    "removals": ["R", "R_i", "Removed", "Number of units removed", "Withdrawals"],
    "failure_list": ["failures", "Failure times", "Time to failure", "Ausfälle", "Hours"],
    "survivor_list": ["right censored", "Suspension times", "Suspensions", "Survivors", "Runouts", "Censored"],
    "entry": ["entry", "Entry age", "Age at entry", "Truncation time", "Eintrittsalter", "t0"],
    "start": ["Start", "Installed", "Start time", "Einbau", "Odometer in", "From"],
    "end": ["End", "Removed", "End time", "Ausbau", "Odometer out", "To"],
    "last_ok": ["Last inspected", "Last OK", "Lower", "Left", "Start"],
    "upper": ["Upper", "Right", "End", "Upper bound"],
    "mode": ["Failure mode", "Cause", "Mode", "Ursache"],
    "mark": ["Runout", "Suspended", "Durchläufer", "Note"],
}
WORDS = [("F", "S"), ("Failed", "Suspended"), ("Replaced", "In service"), ("defekt", "läuft"), ("rikki", "ehjä")]


def life_test(rng):
    """Failures at distinct times, with survivors leaving at some of them, so that every layout can hold it."""
    scale = rng.choice([3, 40, 900])
    times = sorted(rng.sample(range(scale, 30 * scale), rng.randint(4, 12)))
    leaving = [rng.choice([0, 0, 1, 2, 5]) for _ in times[:-1]] + [rng.randint(2, 9)]
    return [Unit(t, True) for t in times] + [
        Unit(t, False) for t, n in zip(times, leaving, strict=True) for _ in range(n)
    ]


def flags(rng, units):
    rng.shuffle(units)
    columns = {"time": [u.time for u in units], "status": [int(u.failed) for u in units]}
    return Sheet(columns, units, {"time": "time", "status": "status"}, "1")


def words(rng, units):
    failed, running = rng.choice(WORDS)
    columns = {"time": [u.time for u in units], "words": [failed if u.failed else running for u in units]}
    return Sheet(columns, units, {"time": "time", "status": "words"}, failed)


def run_out_marks(rng, units):
    columns = {"time": [u.time for u in units], "mark": ["" if u.failed else "x" for u in units]}
    return Sheet(columns, units, {"time": "time", "status": "mark"}, "blank")


def modes(rng, units):
    running, failed = rng.choice(["None", "", "Suspended", "ehjä"]), [u for u in units if u.failed]
    cells = [["Seal", "Gear"][failed.index(u) % 2] if u.failed else running for u in units]
    columns = {"time": [u.time for u in units], "mode": cells}
    return Sheet(columns, units, {"time": "time", "status": "mode"}, "Seal,Gear")


def grouped(rng, units):
    groups = Counter(units)
    columns = {
        "time": [u.time for u in groups],
        "words": ["FS"[not u.failed] for u in groups],
        "count": [*groups.values()],
    }
    return Sheet(columns, units, {"time": "time", "status": "words", "count": "count"}, "F")


def _tallies(rng, units):
    units = (
        units
        + [u for u in units if u.failed for _ in range(rng.choice([0, 1, 3]))]
        + [min(units, key=lambda u: u.time)]
    )
    times = sorted({u.time for u in units})
    return units, times, *([units.count(Unit(t, failed)) for t in times] for failed in (True, False))


def life_table(rng, units):
    units, times, failures, suspensions = _tallies(rng, units)
    columns = {"time": times, "failures": failures, "suspensions": suspensions}
    return Sheet(columns, units, {"time": "time", "count": "failures", "suspensions": "suspensions"})


def risk_table(rng, units):
    units, times, failures, suspensions = _tallies(rng, units)
    columns = {"time": times, "at_risk": [sum(u.time >= t for u in units) for t in times], "failures": failures}
    options = {"time": "time", "count": "failures", "at-risk": "at_risk"}
    if rng.random() < 0.5:
        columns["suspensions"], options["suspensions"] = suspensions, "suspensions"
    return Sheet(columns, units, options)


def progressive(rng, units):
    times = [u.time for u in units if u.failed]
    columns = {"time": times, "removals": [units.count(Unit(t, False)) for t in times]}
    return Sheet(columns, units, {"time": "time", "suspensions": "removals"})


def two_lists(rng, units):
    columns = {
        "failure_list": [u.time for u in units if u.failed],
        "survivor_list": [u.time for u in units if not u.failed],
    }
    return Sheet(columns, units, {"time": "failure_list", "survivor-times": "survivor_list"})


def late_entries(rng, units):
    sheet = flags(
        rng,
        [Unit(u.time, u.failed, rng.choice([0, 1, 1]) * rng.randrange(u.time)) for u in units[1:]]
        + [Unit(units[0].time, True, units[0].time - 1)],
    )
    sheet.columns["entry"], sheet.options["entry"] = [u.entry for u in sheet.units], "entry"
    return sheet


def _start_and_end(units, starts, length):
    ends = [start + length(u.time) for start, u in zip(starts, units, strict=True)]
    columns = {"start": starts, "end": ends, "words": ["FS"[not u.failed] for u in units]}
    return Sheet(columns, units, {"time": "end", "start": "start", "status": "words"}, "F")


def clock_readings(rng, units):
    return _start_and_end(units, [rng.randrange(10 * units[0].time) for _ in units], int)


def dates(rng, units):
    return _start_and_end(units, [date(1990, 1, 1) + timedelta(rng.randrange(4000)) for _ in units], timedelta)


def durations(rng, units):
    spell = rng.choice([lambda h: timedelta(hours=h), lambda h: f"{h}:00:00", lambda h: f"{h // 24}d {h % 24}h"])
    sheet = flags(rng, units)
    sheet.columns["time"] = list(map(spell, sheet.columns["time"]))
    return sheet


def _inspected(rng, units):
    """The first failure is left-censored, and the others are exact or interval-censored."""
    later = [replace(u, last_ok=rng.choice([None, u.time * 2 // 3])) if u.failed else u for u in units[2:]]
    return [replace(units[0], last_ok=0), replace(units[1], last_ok=units[0].time), *later]


def _last_inspections(rng, units):
    sheet = words(rng, _inspected(rng, units))
    sheet.columns["last_ok"] = [u.time if u.last_ok is None else u.last_ok for u in sheet.units]
    sheet.options["last-ok"] = "last_ok"
    return sheet


def _open_ends(rng, units):
    units, (no_start, no_end) = _inspected(rng, units), rng.choice([("*", "*"), ("", ""), (0, "inf")])
    columns = {
        "last_ok": [u.time if u.last_ok is None else u.last_ok or no_start for u in units],
        "upper": [u.time if u.failed else no_end for u in units],
    }
    return Sheet(columns, units, {"time": "upper", "last-ok": "last_ok"})


def _ranges(rng, units):
    units, form = _inspected(rng, units), rng.choice(["{} to {}", "({}, {}]", "[{}, {}]"])

    def written(u):
        if u.last_ok is None:
            return u.time if u.failed else f">{u.time}"
        return form.format(u.last_ok, u.time) if u.last_ok else f"<{u.time}"

    return Sheet({"time": list(map(written, units))}, units, {"time": "time", "status": None})


def inspections(rng, units):
    return rng.choice([_last_inspections, _open_ends, _ranges])(rng, units)


LAYOUTS = [
    *(flags, words, run_out_marks, modes, grouped, life_table, risk_table, progressive),
    *(two_lists, late_entries, clock_readings, dates, durations, inspections),
]


def unknown_word(rng):
    return "".join(rng.choice("bgkmpvz") + rng.choice("aeiou") for _ in range(4)).capitalize()


def extra_column(rng, rows):
    """Its heading and cells. It plays no role, whatever it looks like."""
    heading, cell = rng.choice(
        [
            ("id", lambda row: row + 1),
            ("Serial", lambda row: f"SN-{1000 + 7 * row}"),
            ("Pump", lambda row: 101 + row),
            ("Temperature", lambda row: rng.choice([20, 60, 85])),
            ("Cost", lambda row: round(rng.uniform(5, 900), 2)),
            ("Lot", lambda row: rng.choice(string.ascii_uppercase[:2]) + "7"),
            ("age", lambda row: rng.randint(18, 90)),
            ("sex", lambda row: rng.choice([1, 2])),
            ("Comment", lambda row: rng.choice(["", "", "see photo", "noisy"])),
            ("Tested", lambda row: date(2020, 1, 1) + timedelta(rng.randrange(300))),
        ]
    )
    return rng.choice([heading, heading, unknown_word(rng)]), list(map(cell, range(rows)))


def saved(rng, sheet):
    """The file's bytes, and the heading that each role got."""
    rows = max(map(len, sheet.columns.values()))
    strangeness = rng.choice([0, 0.3, 1])
    names = {}
    for role in sheet.columns:
        known = [one for one in HEADINGS[role] if one not in names.values()]
        names[role] = unknown_word(rng) if rng.random() < strangeness else rng.choice(known)
    columns = [(names[role], cells + [""] * (rows - len(cells))) for role, cells in sheet.columns.items()]
    for heading, cells in dict(extra_column(rng, rows) for _ in range(rng.choice([0, 0, 1, 3]))).items():
        columns.insert(rng.randint(0, len(columns)), (heading, cells))
    table = [[heading for heading, _ in columns], *map(list, zip(*(cells for _, cells in columns), strict=True))]
    table = [["Endurance test"], []] * (rng.random() < 0.2) + table
    return (as_workbook(table) if rng.random() < 0.15 else as_csv(table, rng.choice(",;\t"))), names


def as_csv(rows, delimiter=","):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


def as_workbook(*sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"run {number}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def units_of(data):
    rows = zip(data.times, data.failed, data.entries, data.last_ok, data.counts, strict=True)
    found = Counter()
    for time, failed, entry, last_ok, count in rows:
        found[Unit(round(time, 6), bool(failed), entry, last_ok if last_ok < time else None)] += int(count)
    return found


def sigma(data):
    """The Rayleigh MLE, from its textbook form."""
    return math.sqrt(sum(data.counts * (data.times**2 - data.entries**2)) / (2 * data.failures))
