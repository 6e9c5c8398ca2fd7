import pytest

from analytic import InvalidInput
from tests.validation.reading.layouts import as_workbook as workbook
from validation.reading.life_data import read_file
from validation.reading.options import ReadOptions

ROWS = [(950.5, True), (1200.0, True), (1200.0, False), (12500.25, False)]
CLEAN = "time,event\n950.5,1\n1200,1\n1200,0\n12500.25,0\n"


def flags(heading, failed, running):
    return f"time,{heading}\n950.5,{failed}\n1200,{failed}\n1200,{running}\n12500.25,{running}\n"


def named(value):
    # A workbook's bytes hold the time of saving, and parallel workers must collect the same names.
    return "workbook" if isinstance(value, bytes) and value.startswith(b"PK") else repr(value)[:40]


@pytest.fixture
def read(write):
    def rows(content, **options):
        data = read_file(write(content), ReadOptions(**options)).data
        return [(t, f) for t, f, n in zip(data.times, data.failed, data.counts, strict=True) for _ in range(int(n))]

    return rows


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("time", "Durée (µs)").encode("cp1252"),
        CLEAN.replace("time", "время, time").replace(", ", " ").encode("cp1251"),
        CLEAN.replace(",", "  "),
        CLEAN.replace("event\n", "event\nhours,-\n"),
        CLEAN.replace("event\n", "event\n(h),\n"),
        CLEAN.replace(",", " , ").upper(),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\nTime [h];Event\n950,5;1\n1.200;1\n1.200;0\n12.500,25;0",
        "time;event\n950,5;1\n1\u202f200;1\n1 200;0\n12\xa0500,25;0",
        'time,event\n950.5,1\n"1,200",1\n"1,200",0\n"12,500.25",0',
        "Life test 7, March\nUnits,4\n\n" + CLEAN.replace("\n1200,0", "\n,\n\n1200,0") + "\n\n",
        '"","time","event","note"\n"1",950.5,1,"a, b"\n"2",1200,1,""\n"3",1200,0,"x"\n"4",12500.25,0,"y"',
        '"time" "status"\n"1" 950.5 1\n"2" 1200 1\n"3" 1200 0\n"4" 12500.25 0',
        "id,temp,Hours,failed,\nA,20,950.5,yes,\nB,20,1200,Yes,\nC,30,1200,no,\nD,30,12500.25,NO,",
        flags("event", "TRUE", "FALSE"),
        flags("event", "T", "F"),
        flags("event", "1.0", "0.0"),
        flags("censored", 0, 1),
        flags("Is_Censored", "F", "T"),
        flags("suspended", "no", "yes"),
        flags("State", "F", "S"),
        flags("cens", "Failed", "Suspended"),
        flags("whatever", "failure", "censored"),
        flags("status (0 = failed)", 0, 1),
        flags("status (1=censored)", 0, 1),
        "Status 0 means failed\n" + flags("status", 0, 1),
        "950.5\n1200\n1200+\n12500.25+",
        "hours\n950,5\n1200\n1200 +\n12500,25+",
        "950.5, 1200, 1200+, 12500.25+",
        "950.5 1200 1200+ 12500.25+\n",
        "950.5,F\n1200,F\n1200,S\n12500.25,S",
        "time,event,count\n950.5,1,1\n7,1,0\n1200,1,1\n1200,0,1\n12500.25,0,1",
        workbook([["Notes only"]], [["Life test"], [], [None, "Time (h)", "Failed"], *([None, *row] for row in ROWS)]),
    ],
    ids=named,
)
def test_files_as_people_save_them_give_the_same_data(read, content):
    assert read(content) == ROWS


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (flags("status", 2, 1), "--failure-code 2", {"failure_code": "2"}),
        (flags("cens", 1, 0), "both ways", {"failure_code": "1"}),
        (flags("censor", 0, 1), "both ways", {"failure_code": "0"}),
        (flags("not censored", 1, 0), "both ways", {"failure_code": "1"}),
        (flags("d", 1, 0), "--status-column", {"status_column": "d", "failure_code": "1"}),
        (CLEAN.partition("\n")[2], "no header", {"time_column": "1", "status_column": "2", "failure_code": "1"}),
        (
            CLEAN.replace("event", "event,age").replace("time", "life").replace("1\n", "1,3\n").replace("0\n", "0,3\n"),
            "--time-column",
            {"time_column": "LIFE"},
        ),
        (workbook([["time"], [5]], [["time", "event"], *ROWS]), "--sheet", {"sheet": "run 1"}),
    ],
    ids=named,
)
def test_what_is_ambiguous_is_refused_and_an_option_settles_it(read, content, message, options):
    with pytest.raises(InvalidInput, match=message):
        read(content)
    assert read(content, **options) == ROWS


@pytest.mark.parametrize(
    ("content", "point", "comma"), [("time;event\n1.234;1", 1.234, 1234), ("time\n1,234", 1234, 1.234)]
)
def test_three_digits_after_a_mark_are_not_guessed(read, content, point, comma):
    with pytest.raises(InvalidInput, match="--decimal"):
        read(content)
    assert (read(content, decimal="point"), read(content, decimal="comma")) == ([(point, True)], [(comma, True)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time\n1\n-2", "Row 3.*negative"),
        ("time,event\n1,1\n,1", "Row 3.*missing"),
        ("time\nNA\n2", "Row 2.*missing"),
        ("NA\n2\n3", "Row 1.*missing"),
        ("1O.5\n2\n3", "Row 1.*not a number"),
        ("time\n1\nabc\n3", "Row 3.*not a number"),
        ("time\n1\ninf", "Row 3.*not a number"),
        ("time\n1\n1e999", "Row 3.*too large"),
        ("time\n1\n2020-01-05", "Row 3.*not a number"),
        ("time,event\n0,1", "Row 2.*time zero"),
        ("time,event\n1,1\n2,", "Row 3.*status is missing"),
        ("time,event\n1,1\n2,0\n3,7", "Row 4.*unknown status"),
        ("time,event\n1+,1", "Row 2.*survivor"),
        ("time,event\n1,1\n1,200,1", "Row 3 has 3 fields"),
        ("time,count\n1,2.5", "Row 2.*whole number"),
        ("id,time\nA,1\nB,2\nTotal,3", "Row 4 is a summary"),
        ("My data\n17,1\n28,0", "--decimal comma"),
        ("time;event\n1.5;1\n2,5;1\n3.5;1", "Row 3.*decimal point"),
        ("time,n\n5,1\n6,2", "--count-column"),
        ("17,88\n28,92", "--decimal comma"),
        ('time,note\n1,"open\n2,x', "quotation"),
        ("", "no times"),
        ("time,event\n", "no times"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_a_bad_row_is_refused_by_number_and_never_dropped(read, content, message):
    with pytest.raises(InvalidInput, match=message):
        read(content)


def test_a_workbooks_numbers_are_never_taken_for_thousands(read):
    assert read(workbook([["time"], [950], [1.15], [1.234]])) == [(950, True), (1.15, True), (1.234, True)]
