"""`LifeData` and `LifeModel` each have their own code for this, and must take and refuse the same columns."""

import datetime

import numpy as np
import pandas as pd
import pytest

from analytic import InvalidInput, LifeData
from mcmc_models import LifeModel

HOURS = [datetime.timedelta(hours=1), datetime.timedelta(hours=2)]
DAYS = [datetime.date(2020, 1, 1), datetime.date(2020, 1, 2)]
UNIT = r'np\.timedelta64\(1, "h"\).*time_unit="hours"'
REFUSED = {
    "timedeltas": (HOURS, UNIT),
    "NumPy timedeltas": (np.array(HOURS, dtype="m8[ns]"), UNIT),
    "a timedelta among numbers": ([1.5, np.timedelta64(2, "ns")], UNIT),
    "pandas timedeltas": (pd.Series(HOURS), UNIT),
    "categories of timedeltas": (pd.Categorical(HOURS), UNIT),
    "dates": (DAYS, UNIT),
    "NumPy dates": (np.array(DAYS, dtype="M8[D]"), UNIT),
    "pandas dates with a zone": (pd.Series(pd.to_datetime(DAYS, utc=True)), UNIT),
    "masked": (np.ma.array([1, 1], mask=[0, 1]), r"\.compressed\(\).*fit"),
    "complex": (np.array([1 + 1j, 1]), "complex"),
    "complex objects": (np.array([1, np.complex64(1)], dtype=object), "complex"),
    "ragged": ([1, [1, 2]], "list of numbers"),
}
BOTH = pytest.mark.parametrize(("kind", "error"), [(LifeData, InvalidInput), (LifeModel, ValueError)])


@BOTH
@pytest.mark.parametrize("what", REFUSED)
def test_what_is_not_a_plain_number_is_refused_in_every_column(kind, error, what):
    values, remedy = REFUSED[what]
    for column in ("times", "failed", "counts", "entries"):
        with pytest.raises(error, match=f"{column} .*{remedy}"):
            kind(**{"times": [5, 6], column: values})


@BOTH
@pytest.mark.parametrize(("library", "array"), [("polars", "Series"), ("pyarrow", "array")])
def test_polars_and_arrow_give_numbers_but_not_timedeltas_or_dates(kind, error, library, array):
    column = getattr(pytest.importorskip(library), array)
    kind(column([1, 2]))
    for values in (HOURS, DAYS):
        with pytest.raises(error, match=UNIT):
            kind(column(values))


@pytest.mark.parametrize(
    "times", [pd.Categorical([7, 30]), pd.Series([7, 30], dtype="Int64"), np.ma.array([7, 30], mask=False)]
)
def test_numbers_in_other_containers_are_read_as_they_are(times):
    assert LifeData(times).times.tolist() == [7, 30]
    assert np.array_equal(LifeModel(times).inputs()["observations"], LifeModel([7, 30]).inputs()["observations"])


def test_a_stop_time_must_be_a_plain_number_too():
    with pytest.raises(InvalidInput, match=UNIT):
        LifeData.type_i([1, 2], units=5, stop_time=np.timedelta64(3, "ns"))
