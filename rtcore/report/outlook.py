"""What a report says of levels, the weeks to come and strata."""

import math

from rtcore.lists import listed
from rtcore.report import words
from rtcore.report.view import View

_NAMED_IN_A_SENTENCE = 8


def about_levels(view: View) -> str:
    """Where the levels come from, or why there are none."""
    if view.dataset.thresholds:
        return "Levels compare the newest week with the thresholds in this dataset's settings."
    lacking = [row.name for row in view.ranked if row.is_estimated and not row.level]
    if not view.has_levels:
        return (
            "There is no level of activity: that needs two earlier seasons to learn from, or the setting `thresholds`."
        )
    learned = "Levels compare the newest week with the region's own earlier seasons, and not with other regions."
    return learned + f" There are too few seasons for a level in {listed(lacking, _NAMED_IN_A_SENTENCE)}." * bool(
        lacking
    )


def total_to_come(view: View, region: str) -> str:
    """The sum over the reports that are forecast. Quantiles do not add up, so it is taken from the trajectories."""
    ahead, paths = view.forecasts[region], view.trajectories[region]
    if view.dataset.signal != "count" or not len(ahead["date"]) or not len(paths["date"]):
        return ""
    sums = sorted(paths["value"][paths["date"] <= ahead["date"][-1]].reshape(len(ahead["date"]), -1).sum(axis=0))
    low, middle, high = (
        words.value(float(f"{sums[round(level * (len(sums) - 1))]:.2g}")) for level in (0.05, 0.5, 0.95)
    )
    days = int(ahead["days_covered"].sum())
    span = words.counted(days // 7, "week") if days % 7 == 0 else words.counted(days, "day")
    return f"About {middle} {view.dataset.counted} are expected in the next {span} (90% interval {low} to {high})."


def growing_strata(view: View) -> str:
    """Names the groups that are growing in a region that as a whole is not."""
    found = [
        f"{name} in {view.regions[region].name}" if len(view.regions) > 1 else name
        for region in (row.region for row in view.ranked if row.direction <= 0)
        for name, row in view.strata.get(region, {}).items()
        if row.direction > 0 and not math.isnan(row.rt)
    ]
    return (
        f"Growing or likely growing, though the whole is not: {listed(found, _NAMED_IN_A_SENTENCE)}." if found else ""
    )
