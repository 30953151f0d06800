"""The main signal as it was reported, which is what forecasts and trends are scored against."""

import numpy as np
import pandas as pd

KEYS = ["region", "date", "days_covered"]


def table_for(signal: str) -> tuple[str, list[str]]:
    """The table that holds its reports, and the columns that `usable` needs."""
    if signal == "count":
        return "cases", [*KEYS, "reported", "modelled"]
    return "observations", [*KEYS, "signal", "site", "value", "below_limit"]


def usable(table: pd.DataFrame, signal: str) -> pd.DataFrame:
    """The rows that hold a report, with that report as `value`."""
    if signal == "count":
        # Not a correction, nor a day that the model takes as unknown, such as an excluded one.
        is_report = (table["reported"] >= 0) & (table["days_covered"] > 0) & table["modelled"].notna()
        return table[is_report].rename(columns={"reported": "value"})
    main = table[table["signal"] == "main"]
    # Each site has a scale of its own, so a region with several has no one value. Nor has a non-detect.
    has_one_site = main.groupby("region")["site"].transform("nunique") <= 1
    return main[has_one_site & main["value"].notna() & ~main["below_limit"].eq(True)]


def weekly_mean(reports: pd.DataFrame, ends: pd.DataFrame, days_later: int, signal: str) -> "pd.Series[float]":
    """For each row of `ends`, the mean of the week that ends `days_later` after its `date`.

    Its other columns say whose reports to take. Counts give a mean for each day, and NaN unless they cover a week.
    """
    rows = np.repeat(np.arange(len(ends)), 7)
    days = ends.iloc[rows].assign(row=rows)
    days["date"] += np.tile(days_later - np.arange(7), len(ends)).astype("timedelta64[D]")
    weeks = days.merge(reports, on=list(ends.columns)).groupby("row")
    covered = weeks["days_covered"].sum()
    means = weeks["value"].sum() / covered.where(covered >= 7) if signal == "count" else weeks["value"].mean()
    return means.reindex(range(len(ends))).set_axis(ends.index)
