import pytest

from rmeptk import InconclusiveError, OutOfTimeError
from rmeptk.base.progress import OutOfWorkError, overtime, spend, work_share


def test_a_share_allows_its_work_and_no_more():
    with work_share(1) as meter:
        for _ in range(10):
            spend(0.1)
        with pytest.raises(OutOfWorkError) as caught:
            spend(1e-6)
    assert meter.spent == 1
    assert isinstance(caught.value, InconclusiveError)
    assert not isinstance(caught.value, OutOfTimeError)


@pytest.mark.parametrize(("outer", "inner"), [(2, 5), (5, 2), (None, 2)])
def test_the_smaller_of_two_shares_holds_and_both_count(outer, inner):
    with work_share(outer) as first, work_share(inner) as second, pytest.raises(OutOfWorkError):
        spend(3)
    assert first.spent == second.spent == 2


def test_overtime_is_not_counted():
    with work_share(1) as meter, overtime():
        spend(5)
    assert meter.spent == 0
