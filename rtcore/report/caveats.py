"""What any reader should know of a result's reports, in plain words, and beside the place that it concerns."""

import pandas as pd

from rtcore.data.series import Kind
from rtcore.report.rows import day_number, day_numbers
from rtcore.report.view import View

_LESS_SURE = "so this estimate is less sure"
# By kind: for how many days it matters, and its words for one place and for most.
_CAVEATS = {
    Kind.FAULTY_REPORTS: (
        14,
        f"Its newest reports may be faulty, {_LESS_SURE}.",
        "The newest reports may be faulty in {}.",
    ),
    Kind.ABRUPT_CHANGE: (14, f"Its reports changed abruptly, {_LESS_SURE}.", "Reports changed abruptly in {}."),
    Kind.POOR_FIT: (120, f"Its reports have been erratic, {_LESS_SURE}.", "Reports have been erratic in {}."),
    Kind.SIGNAL_DISAGREES: (28, f"Its other signals tell another story, {_LESS_SURE}.", "The signals disagree in {}."),
    Kind.UNUSABLE: (
        28,
        "Some of its recent reports could not be used.",
        "Some recent reports could not be used in {}.",
    ),
    Kind.BACKLOG: (14, "It lately reported a backlog, which the estimate allows for.", "Backlogs were reported in {}."),
    Kind.REPORTING_CHANGE: (14, "Its way of reporting has just changed.", "The way of reporting has changed in {}."),
    Kind.HOLIDAY: (
        7,
        "A holiday may have moved its newest reports.",
        "A holiday may have moved the newest reports in {}.",
    ),
}
_FEWEST_OF_MOST = 3


class Caveats:
    def __init__(self, view: View) -> None:
        self.of_all: list[str] = []
        self._by_region: dict[str, list[str]] = {}
        self._of_most: dict[str, list[str]] = {}
        table = view.table("quality")
        if table.empty:
            return
        table = table[table["kind"].isin(_CAVEATS)]
        kinds, places = table["kind"].to_numpy(), table["region"].to_numpy()
        age = day_number(view.result.last_report) - day_numbers(table["date"])
        for kind, (days, of_one, of_most) in _CAVEATS.items():
            regions = places[(kinds == kind) & (age < days)]
            named = [region for region in dict.fromkeys(regions) if region in view.regions]
            is_general = pd.isna(regions).any() or len(named) >= max(_FEWEST_OF_MOST, len(view.regions) / 2)
            if is_general:
                self.of_all.append(of_most.format("most regions"))
            for region in view.regions if pd.isna(regions).any() else named:
                (self._of_most if is_general else self._by_region).setdefault(region, []).append(of_one)

    def beside(self, region: str) -> list[str]:
        """Without those that `of_all` has."""
        return self._by_region.get(region, [])

    def alone(self, region: str) -> list[str]:
        """For a page of that one place."""
        return [*self.beside(region), *self._of_most.get(region, [])]
