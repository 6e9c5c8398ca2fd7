"""Left- and interval-censored units. A row is shown as `10-20x3@2`: three units, which entered at 2."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from analytic import InvalidInput
from validation.reading.life_data import read_file
from validation.reading.options import ReadOptions

pytestmark = pytest.mark.no_pymc
ALL_FOUR = "0-5 10-20 30 40+"
WEIBULL = "Last inspected,State,State end time"


@pytest.fixture
def read(write):
    return lambda rows, **options: read_file(write(rows.replace("/", "\n")), ReadOptions(**options))


def shown(data):
    return " ".join(
        f"{last_ok:g}-" * bool(last_ok < time)
        + f"{time:g}{'' if failed else '+'}"
        + f"x{count:g}" * bool(count > 1)
        + f"@{entry:g}" * bool(entry)
        for time, failed, count, entry, last_ok in zip(
            data.times, data.failed, data.counts, data.entries, data.last_ok, strict=True
        )
    )


@pytest.mark.parametrize(
    ("case", "options", "sigma"),
    [
        ("03-last-inspected.csv", {}, 975.61),
        ("15-left.csv", {}, 1298.53),
        ("15-left.csv", {"failure_code": "Failed"}, 1298.53),
        ("16-less-than.txt", {}, 13.772),
    ],
)
def test_the_cases_give_the_known_estimates(case, options, sigma):
    data = read_file(Path(__file__).parent / "cases" / case, ReadOptions(**options)).data
    ends = np.c_[data.last_ok, np.where(data.failed, data.times, np.inf)].repeat(data.counts.astype(int), axis=0)
    censored = stats.CensoredData(interval=ends)
    assert stats.rayleigh.fit(censored, floc=0, scale=data.times.max())[1] == pytest.approx(sigma, rel=1e-4)


@pytest.mark.parametrize(
    "rows",
    [
        "lower,upper/0,5/10,20/30,30/40,inf",
        "left,right/NA,5/10,20/30,30/40,NA",
        "lower,upper,status/,5,1/10,20,1/30,30,1/40,,0",
        "Lower,Upper,Status/0,5,Left/10,20,Interval/30,30,Exact/40,,Right",
        "Start,End/*,5/10,20/30,30/40,*",
        f"{WEIBULL}/0,L,5/10,I,20/30,F,30/40,S,40",
        f"{WEIBULL}/,L,5/10,I,20/,F,30/,S,40",
        f"{WEIBULL}/0,F,5/10,F,20/30,F,30/35,S,40",
        "xl,xr,c/5,5,-1/10,20,2/30,30,0/40,40,1",
        "xl,xr,c/-inf,5,-1/10,20,2/30,30,0/40,inf,1",
        'x,c,n/5,-1,1/"[10, 20]",2,1/30,0,1/40,1,1',
        "time/≤5/10-20/30/40+",
        "time/<5 h/10-20 h/30 h/>40 h",
        "(0, 5]/(10, 20]/30/(40, Inf)",
        "time,status/<5,F/(10,20],F/30,F/40,S",
        "[1] 5- [10, 20] 30 40+",
    ],
)
def test_every_plain_form_is_read_unasked(read, rows):
    reading = read(rows)
    assert (shown(reading.data), reading.warnings) == (ALL_FOUR, ())
    notes = " ".join(reading.notes)
    assert "1 failure is left-censored: it came at some time before 5." in notes
    assert "1 failure is interval-censored: it came at some time after 10 and by 20." in notes


@pytest.mark.parametrize(
    ("rows", "units"),
    [
        ("left,right/,5/,20/30,/40,", "0-5 0-20 30+ 40+"),
        ("time,status/5,Left/30,Right", "0-5 30+"),
        ("time,zork/5,left censored/30,right censored", "0-5 30+"),
        ('time,"status (0 = censored, 1 = failed, 2 = left-censored)"/5,2/30,1/40,0', "0-5 30 40+"),
        ("sign,time/<,5/=,30/>,40", "0-5 30 40+"),
        ("time,left censored,event/5,1,0/30,0,1/40,0,0", "0-5 30 40+"),
        ("Start,End,Count/0,100,3/100,200,4", "0-100x3 100-200x4"),
        ("Stunden;Anzahl/0-1,5;3/1,5-2,5;4/>2,5;2", "0-1.5x3 1.5-2.5x4 2.5+x2"),
        ("entry,time/2,<5/0,10-20/15,10-20/3,40+", "2-5@2 10-20 15-20@15 40+@3"),
        ("Installed,Failed on/2020-01-01,<2020-01-21/2020-01-02,2020-02-10", "0-20 39"),
    ],
)
def test_other_forms(read, rows, units):
    reading = read(rows)
    assert (shown(reading.data), reading.warnings) == (units, ())


DATED = "Installed,Last seen,Failed on/2020-01-01,2020-01-11,2020-01-21/2020-01-01,2020-02-10,"


@pytest.mark.parametrize(
    ("rows", "options", "units", "warning"),
    [
        (DATED, {}, "10-20 40+", "--survivor-times-column 'Last seen'"),
        ("lower,upper/0,5/40,9999", {}, "0-5 40-9999", "write inf"),
        ("hours,count/0-9,3/10-19,4/20+,5", {}, "0-9x3 10-19x4 20+x5", "gaps"),
        ("hours,count/<10,3/<20,4/20+,5", {}, "0-10x3 0-20x4 20+x5", "both ends"),
        ("From,To,Failures,Suspensions/0,10,3,0/10,20,4,9", {}, "0-10x3 10-20x4 20+x9", "at its end"),
        ("Last OK,Zork,Hours/0,rikki,5/10,rikki,20/40,ehjä,40", {}, "0-5 10-20 40", "--status-column Zork"),
        ("time,status/5,Left/30,Died/40,Alive", {"failure_code": "Died"}, "5+ 30 40+", "died,left"),
        (
            "Last OK,Hours,Mode,Status/10,20,Seal,F/10,30,Gear,F/40,40,,S",
            {"failure_code": "Seal"},
            "10-20 10+ 40+",
            "row 3",
        ),
    ],
)
def test_what_may_be_meant_otherwise_has_a_warning(read, rows, options, units, warning):
    reading = read(rows, **options)
    assert shown(reading.data) == units
    assert warning in " ".join(reading.warnings)


def test_dates_of_failure_can_be_said_to_be_exact(read):
    assert shown(read(DATED, survivor_times_column="Last seen").data) == "20 40+"


@pytest.mark.parametrize(
    ("rows", "option", "value", "units"),
    [
        ("Start,End/1000,1410/1410,2655/2655,", "last_ok_column", "Start", "1000-1410 1410-2655 2655+"),
        ("time,status/(0,10],1/(10,20],1", "status_column", "none", "0-10 10-20"),
        ("time,status/5,Left/30,Died/40,Alive", "failure_code", "died,left", "0-5 30 40+"),
        ("time,status/5,Left/30,Active", "failure_code", "left", "5 30+"),
        ("time,status/5,-1/30,0/40,1", "failure_code", "0,-1", "0-5 30 40+"),
        ("lower_bound,upper_bound,event/0,5,0/10,20,0/30,30,1/40,inf,0", "status_column", "none", ALL_FOUR),
        ("time,sign,dose/5,<,0.1/30,=,0.4", "status_column", "sign", "0-5 30"),
    ],
)
def test_two_readings_are_refused_with_the_option_that_settles_them(read, rows, option, value, units):
    with pytest.raises(InvalidInput, match=f"--{option.replace('_', '-')} {value}"):
        read(rows)
    assert shown(read(rows, **{option: value}).data) == units


def test_one_shot_tests_are_read_as_their_refusal_advises(read):
    assert shown(read("Age,Count/<5,1/5+,49/<10,4/10+,46").data) == "0-5 5+x49 0-10x4 10+x46"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("[1] (0,10] (2,20+]", "as R prints"),
        ("time,status/5,Interval/30,Failed/40,Censored", "no lower end"),
        ("x,c,n/5,2,1/30,0,2/40,1,1", "no lower end"),
        (f"{WEIBULL}/2,L,5/10,I,20/40,S,40", "was seen working"),
        (f"{WEIBULL}/10,I,20/0,F,30/40,S,40", "exact failure"),
        (f"{WEIBULL}/10,F,20/,F,30/40,S,40", "Write 0"),
        ("time,status/10-20,S/30,F", "bounds a failure"),
        ("hours,count/0-10,3/10-20,4/20-,5", "Write <20"),
        ("time/20-10/30", "ends before it starts"),
        ("time/03-2021/11-2021", "part of a date"),
        ("time,failures,suspensions,left censored/5,2,0,1/30,3,2,0/40,1,4,0", "rows of their own"),
        ("Age,Tested,Failed/5,50,1/10,50,4/15,50,11", "<T for those found failed"),
        ("x,c,n,tr/5,0,1,50/30,0,2,50", "right truncation"),
    ],
)
def test_what_says_too_little_or_contradicts_itself_is_refused(read, rows, cause):
    with pytest.raises(InvalidInput, match=cause):
        read(rows)
