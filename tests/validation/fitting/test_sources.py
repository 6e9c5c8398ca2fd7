import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

from analytic import InvalidInput, LifeData
from validation import fit
from validation.fitting.sources import gather
from validation.reading.arrays import Arrays
from validation.reading.options import ReadOptions

TIMES, FLAGS = [410, 655, 720, 980], [1, 1, 1, 0]
TABLE = {"time": TIMES, "event": FLAGS}
START = pd.Timestamp("2021-01-05")
SOURCES = {
    "failure code": lambda: (TIMES, {"failed": [0, 0, 0, 1], "failure_code": 0}),
    "timedeltas": lambda: (pd.to_timedelta(TIMES, "D"), {"failed": FLAGS, "time_unit": "days"}),
    "masked": lambda: (np.ma.masked_equal([*TIMES, -1], -1), {"failed": [*FLAGS, 1]}),
    "index": lambda: (pd.DataFrame({**TABLE, "temp": [20, 30, 40, 55]}).set_index("time"), {}),
    "series": lambda: (pd.DataFrame(TABLE).set_index("event")["time"], {}),
    "dates": lambda: (pd.DataFrame({"in": START, "out": START + pd.to_timedelta(TIMES, "D"), "event": FLAGS}), {}),
    "polars": lambda: (pl.DataFrame(TABLE), {}),
    "arrow": lambda: (pa.table(TABLE), {}),
    "nested dict": lambda: (pd.DataFrame(TABLE).to_dict(), {}),
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_source_gives_the_same_fit(name):
    source, options = SOURCES[name]()
    assert fit(source, mcmc=False, **options).parameters["sigma"].mle == pytest.approx(588.21, abs=0.005)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (TIMES, {"censored": FLAGS}, "no option 'censored'.*failed"),
        (TIMES, {"time_column": "a"}, "time_column"),
        (TIMES, {"failure_code": 0}, "failure_code"),
        (TABLE, {"sheet": "a"}, "sheet"),
        (LifeData(TIMES), {"time_unit": "days"}, "time_unit"),
        (np.array(["2021-01-05"], dtype="M8[D]"), {}, "dates"),
    ],
)
def test_no_option_is_ignored(source, options, message):
    with pytest.raises(InvalidInput, match=message):
        fit(source, mcmc=False, **options)


INSPECTED, NAN = [30, 5, 20, 40], np.nan
STATES = ["Exact", "Left", "Interval", "Right"]


@pytest.mark.parametrize(
    "given",
    [
        Arrays(stats.CensoredData([30], left=[5], interval=[[10, 20]], right=[40])),
        Arrays(INSPECTED, FLAGS, last_ok=[NAN, 0, 10, NAN]),
        Arrays([30, 5, 20, np.inf], last_ok=[30, 0, 10, 40]),
        Arrays(INSPECTED, STATES, last_ok=[None, None, 10, None]),
        Arrays(pd.to_timedelta(INSPECTED, "h"), FLAGS, last_ok=pd.to_timedelta([NAN, 0, 10, NAN], "h")),
        Arrays([*INSPECTED, 7], [*FLAGS, 1], last_ok=np.ma.masked_equal([30, 0, 10, 40, -1], -1)),
    ],
)
def test_every_source_gives_the_same_intervals(given):
    data = gather(given, ReadOptions(), None, None).data
    assert [data.last_ok.tolist(), data.times.tolist(), data.failed.tolist()] == [[30, 0, 10, 40], INSPECTED, FLAGS]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (Arrays(INSPECTED, STATES), "row 3 is interval-censored"),
        (Arrays(INSPECTED, STATES, last_ok=[30, 2, 10, 40]), "row 2 is left-censored"),
        (Arrays(INSPECTED, last_ok=[1, 2]), "last_ok has 2 entries"),
        (Arrays(pd.to_timedelta(INSPECTED, "h"), last_ok=[30, 0, 10, 40]), "last_ok must be too"),
        (Arrays(TABLE, last_ok=TIMES), "last_ok_column"),
    ],
)
def test_intervals_that_do_not_fit_their_times_are_refused(given, message):
    with pytest.raises(InvalidInput, match=message):
        gather(given, ReadOptions(), None, None)
