import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from analytic import InvalidInput, LifeData
from validation import fit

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
