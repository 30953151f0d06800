"""Dates as callers give them."""

import datetime as dt

from rtcore.errors import InputError


def to_date(value: dt.date | str) -> dt.date:
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, dt.date):
        return value
    try:
        return dt.date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"'{value}' is not a date of the form 2021-06-30.") from None


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)
