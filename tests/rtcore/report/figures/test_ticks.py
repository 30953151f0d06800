import datetime as dt
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from rtcore.report.figures.ticks import count_ticks, date_ticks, number_ticks
from rtcore.report.rows import date_of, day_number


@given(st.integers(-20_000, 25_000), st.integers(6, 150) | st.integers(6, 20_000), st.sampled_from([5.9, 8.9]))
def test_dates_are_spaced_out_and_name_their_year(first, days, inches):
    ticks = date_ticks((first, first + days), inches)
    assert len(ticks) >= 2
    assert all((b - a) / days * inches > 0.5 for (a, _), (b, _) in pairwise(ticks))
    assert str(date_of(ticks[0][0]).year) in ticks[0][1]


def test_the_year_is_repeated_where_it_changes():
    limits = (day_number(dt.date(2020, 10, 20)), day_number(dt.date(2021, 2, 10)))
    assert [label for _, label in date_ticks(limits, 2.4)] == ["Nov\n2020", "Dec", "Jan\n2021", "Feb"]


def test_numbers():
    assert [label for _, label in number_ticks((-0.25, 0.65), 5)] == ["−0.2", "0.0", "0.2", "0.4", "0.6"]
    assert [label for _, label in count_ticks((0, 2.2))] == ["0", "1", "2"]
    assert [label for _, label in count_ticks((0, 2.2e6))] == ["0", "0.5M", "1M", "1.5M", "2M"]
