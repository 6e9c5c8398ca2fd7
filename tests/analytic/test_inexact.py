import pytest

from analytic import InvalidInput, LifeData


def test_only_a_failure_can_have_been_seen_working_earlier_and_never_before_its_entry():
    data = LifeData([5, 6, 7, 8], [1, 1, 0, 1], [1, 2, 3, 4], entries=[0, 0, 0, 3], last_ok=[5, 0, 2, 1])
    assert (data.last_ok.tolist(), data.inexact) == ([5, 0, 7, 3], 6)


def test_only_failures_in_the_same_interval_are_merged():
    merged = LifeData([5, 5, 5, 5], last_ok=[2, 5, 2, 0]).merged()
    assert dict(zip(merged.last_ok, merged.counts, strict=True)) == {0: 1, 2: 2, 5: 1}


@pytest.mark.parametrize("last_ok", [-1, 6])
def test_an_interval_must_lie_before_the_failure_was_found(last_ok):
    with pytest.raises(InvalidInput, match="last_ok must lie between"):
        LifeData([5], last_ok=[last_ok])
