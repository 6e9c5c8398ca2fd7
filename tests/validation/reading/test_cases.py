"""Files whose layout decides the answer. The values are the Rayleigh MLE of sigma, confirmed with mpmath."""

import shlex
from datetime import timedelta
from pathlib import Path

import pytest

from tests.validation.reading.layouts import as_workbook

CASES = {path.name[:2]: path for path in (Path(__file__).parent / "cases").iterdir()}
PUMPS = [["Hours", "Status"], [410, "F"], [655, "F"], [720, "F"], [980, "S"]]


def fitted(cli, path, *options):
    ran = cli("fit", path, "--no-mcmc", "--json", *options)
    assert ran.status == 0, ran.err
    return ran.json["parameters"]["sigma"]["mle"], " ".join(ran.json["warnings"])


@pytest.mark.parametrize(
    ("case", "sigma"),
    [
        *[("01", 376.82), ("04", 1610.61), ("05", 1414.21), ("06", 987.99), ("07", 863.74), ("09", 711.37)],
        *[("10", 793.40), ("12", 578.93), ("13", 578.93), ("14", 55.867), ("17", 71.927), ("20", 55.867)],
        ("21", 711.37),
    ],
)
def test_a_plain_layout_is_read_unasked(cli, case, sigma):
    found, warnings = fitted(cli, CASES[case])
    assert found == pytest.approx(sigma, rel=2e-5)
    assert "olumn" not in warnings


@pytest.mark.parametrize(
    ("case", "advice", "sigma"),
    [
        ("02", ["--start-column 'Start time'"], 588.21),
        ("02", ["--entry-column 'Start time'"], 1716.39),
        ("08", ["--status-column Outcome", "--failure-code replaced"], 793.40),
        ("11", ["--time-column", "week"], 29.125),
        ("18", ["--failure-code", "1"], 71.927),
    ],
)
def test_the_advice_of_a_refusal_leads_to_the_right_answer(cli, case, advice, sigma):
    message = cli("fit", CASES[case], "--no-mcmc").refusal()
    assert all(piece in message for piece in advice)
    assert fitted(cli, CASES[case], *shlex.split(" ".join(advice)))[0] == pytest.approx(sigma, rel=2e-5)


@pytest.mark.parametrize(
    ("case", "options", "cause"),
    [
        ("19", [], "'weights'"),
        ("01", ["--time-unit", "days"], "plain numbers"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(cli, case, options, cause):
    assert cause in cli("fit", CASES[case], "--no-mcmc", *options).refusal()


def test_ditto_marks_swallow_no_row(cli):
    assert cli("fit", CASES["22"], "--no-mcmc", "--json").json["data"] == {"failures": 5, "censored": 0}


def test_a_file_with_rows_is_no_test_without_failures(cli):
    ran = cli("fit", CASES["13"], "--no-mcmc", "--json", "--units", 10, "--stop-time", 900)
    assert ran.json["data"] == {"failures": 2, "censored": 8}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("x,c,n\n410,0,1\n655,0,1\n720,0,1\n980,1,1", []),
        ("Failures: 410, 655, 720\nSuspensions: 980", []),
        ("Failed units\nHours\n410\n655\n720\nStill running\nHours\n980", []),
        ("failures,number of failures,right censored,number of right censored\n410,1,980,1\n655,1,,\n720,1,,", []),
        ("time n.risk n.event\n410 4 1\n655 3 1\n720 2 1\n980 1 0", []),
        ("x=A\ntime n.risk n.event\n410 2 1\n655 1 1\nx=B\ntime n.risk n.event\n720 2 1\n980 1 0", []),
        ("Hours,Mode,Status\n410,Seal,F\n655,Seal,F\n720,Seal,F\n980,Gear,F", ["--failure-code", "Seal"]),
        (
            "Installed,Failed on\n01.01.2020,14.02.2021\n01.01.2020,17.10.2021\n01.01.2020,21.12.2021\n"
            "01.01.2020,31.12.9999",
            ["--as-of", "2022-09-07"],
        ),
    ],
)
def test_other_layouts_of_the_same_test(cli, write, content, options):
    assert fitted(cli, write(content), *options)[0] == pytest.approx(588.21, rel=2e-5)


def test_a_workbook_hides_nothing(cli, write):
    def hide_row(book):
        book.active.row_dimensions[3].hidden = True

    def hide_second_sheet(book):
        book.worksheets[1].sheet_state = "hidden"

    sigma, warnings = fitted(cli, write(as_workbook(PUMPS, change=hide_row)))
    assert (sigma, "row 3" in warnings) == (pytest.approx(588.21, rel=2e-5), True)
    formulas = as_workbook([["Hours"], ["=400+10"], ["=600+55"]], PUMPS, change=hide_second_sheet)
    assert "no stored value" in cli("fit", write(formulas), "--no-mcmc").refusal()
    assert "Row 1" in cli("fit", write(as_workbook([["#DIV/0!"], [410], [655]])), "--no-mcmc").refusal()


def test_a_merged_mark_belongs_to_each_of_its_rows(cli, write):
    rows = [["Life", "Runout"], *([timedelta(hours=h), None] for h in (410, 655, 980, 980))]
    rows[3][1] = "x"
    merged = as_workbook(rows, change=lambda book: book.active.merge_cells("B4:B5"))
    assert fitted(cli, write(merged))[0] == pytest.approx(793.40, rel=2e-5)
