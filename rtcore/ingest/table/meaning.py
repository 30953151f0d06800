"""Decide whether counts are new cases or running totals, from reports sorted by region and day."""

import numpy as np
import pandas as pd
from scipy.special import chdtr, ndtr, pdtr

from rtcore.arrays import Floats
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import listed
from rtcore.ingest.table.spacing import steps_of
from rtcore.ingest.table.vintages import newest_of
from rtcore.ingest.table.vocabulary import has
from rtcore.settings.reading import ReadSettings

# New cases fall about as often as they rise, except in fast growth. Running totals fall only when corrected.
_MOST_FALLS_IN_TOTALS = 0.05
_FEWEST_FALLS_IN_NEW_CASES = 0.2
# An outbreak's new cases can rise for this many reports running, in one series or in a few together.
_LONGEST_CHANCE_RISE = 25
_LONGEST_CHANCE_RISES_TOGETHER = 60
# And for this many, if they are so large that growth outruns their noise.
_LONGEST_OUTBREAK_RISE = 150
_MOST_TIES_OF_NEW_CASES = 0.3
_UNBELIEVABLE = 1e-3
_MOST_REGIONS_JUDGED = 50
# As a share of the Poisson variance, which is the least that counts have.
_LEAST_NOISE = 0.2
_REBOUND_OF_NEW_CASES = -0.3


def read_meaning(reports: pd.DataFrame, table: Table, read: ReadSettings) -> tuple[pd.DataFrame, bool]:
    """The reports, without any zeros that stand for none; and whether they are running totals."""
    layout, notes = table.layout, table.sheet.notes
    if read.counts == "cumulative" or layout.shape == "line-list" or not read.kind.are_cases:
        return reports, read.counts == "cumulative"
    header = table.sheet.names[layout.counts[0]] if layout.shape == "long" else ""
    if not read.counts and not has(header, vocabulary.NEW) and "vintage" not in reports:
        reports = _without_blank_zeros(reports, notes)
    newest = newest_of(reports)
    cumulative = not read.counts and _is_cumulative(newest, header, notes)
    _warn_of_misfits(newest, cumulative, table.places.ids, notes)
    return reports, cumulative


def _is_cumulative(reports: pd.DataFrame, header: str, notes: list[str]) -> bool:
    steps, counts = steps_of(reports, "count"), reports["count"].to_numpy()
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    share = falls / max(rises + falls, 1)
    size = -steps[steps < 0].sum() / max(steps[steps > 0].sum(), 1)
    wavers = (share >= _FEWEST_FALLS_IN_NEW_CASES and (falls > 2 or size >= 0.1)) or (falls > 3 and share > 0.12)
    climbs = _climbs(reports, steps)
    if has(header, vocabulary.CUMULATIVE):
        if wavers and falls > 5:
            raise _which(f"'{header}' is named as a running total, but it falls {falls:,} times.", reports)
        cumulative, reason = True, "the column's name says"
    elif has(header, vocabulary.NEW):
        cumulative, reason = False, "the column's name says"
        if _are_surely_totals(reports) and has(header, vocabulary.TOTAL):
            raise _which(f"'{header}' is named as new cases, but it hardly ever falls.", reports)
        if climbs:
            lead = "Warning: " if _are_surely_totals(reports) else ""
            notes.append(f"{lead}'{header}' hardly ever falls. If it is a running total, give --counts cumulative.")
    elif (wavers and not _is_corrected_total(counts, steps, size)) or (not climbs and (counts < 0).any()):
        cumulative, reason = False, "they fall too often for running totals"
    elif not rises and not falls:
        cumulative, reason = False, "they never change"
    elif _are_surely_totals(reports):
        cumulative, reason = True, "they hardly ever fall"
    else:
        raise _which(f"the counts rise {rises:,} times and fall {falls:,}: they could be new cases or totals.", reports)
    notes.append(f"Counts are {'cumulative totals' if cumulative else 'new cases'}, as {reason} (--counts).")
    return cumulative


def _without_blank_zeros(reports: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Zeros stand for no report in what are running totals only without them."""
    holes = (reports["count"] == 0) & (reports.groupby("region")["count"].cummax() > 0)
    if not holes.any() or not _are_surely_totals(reports[~holes]) or _are_surely_totals(reports):
        return reports
    notes.append(f"Zeros within running totals ({holes.sum():,}) are read as no report (--counts).")
    return reports[~holes]


def _warn_of_misfits(reports: pd.DataFrame, cumulative: bool, ids: list[str], notes: list[str]) -> None:
    """One verdict holds for the whole table, so name the regions whose own counts speak against it."""
    steps, region = steps_of(reports, "count"), reports["region"].to_numpy()
    rises, falls = (np.bincount(region, weights=each) for each in (steps > 0, steps < 0))
    gained, lost = (np.bincount(region, weights=np.fmax(each, 0)) for each in (steps, -steps))
    if cumulative:
        odd = np.flatnonzero((falls >= _LONGEST_CHANCE_RISE / 2) & (falls > rises / 2) & (lost > gained / 2)).tolist()
    else:
        climbing = np.flatnonzero((rises >= _LONGEST_CHANCE_RISE) & (falls <= _MOST_FALLS_IN_TOTALS * rises))
        odd = [code for code in climbing[:_MOST_REGIONS_JUDGED] if _are_surely_totals(reports[region == code])]
    if 0 < len(odd) < np.count_nonzero(rises + falls):
        notes.append(
            f"Warning: unlike the rest, the counts of {listed(ids[code] for code in odd)} look like "
            f"{'new cases' if cumulative else 'running totals'}. If they are, their Rt is wrong: read them apart."
        )
    elif not cumulative and not odd and _are_smoothed(reports["count"].to_numpy(), steps):
        notes.append(
            "Warning: the counts vary far less than new cases do. If they are moving sums or averages, repeated "
            "counts, rates or cases still ill, Rt lags and its intervals are wrong."
        )


def _are_smoothed(counts: Floats, steps: Floats) -> bool:
    changes = int(np.count_nonzero(np.nan_to_num(steps)))
    large = steps[counts > 20]
    # A week's count, written on each of its days.
    if np.count_nonzero(np.nan_to_num(large)) >= 5 and np.mean(large == 0) > 0.75:
        return True
    return changes >= _LONGEST_CHANCE_RISE and _noise(counts, steps)[0] < _LEAST_NOISE and _is_too_smooth(counts, steps)


def _are_surely_totals(reports: pd.DataFrame) -> bool:
    steps = steps_of(reports, "count")
    return _climbs(reports, steps) and not _could_be_new(reports, steps)


def _which(cause: str, reports: pd.DataFrame) -> Question:
    as_new, as_totals = reports["count"].sum(), reports.groupby("region")["count"].last().sum()
    answers = [
        Answer({"counts": "new"}, f"each count is new cases: {as_new:,.0f} in all"),
        Answer({"counts": "cumulative"}, f"the counts are running totals: {as_totals:,.0f} cases in all"),
    ]
    return Question(cause, answers)


def _climbs(reports: pd.DataFrame, steps: Floats) -> bool:
    """Whether the counts rise for longer, and fall more seldom, than chance would have them."""
    if (steps < 0).sum() > _MOST_FALLS_IN_TOTALS * np.count_nonzero(np.nan_to_num(steps)):
        return False
    region = reports["region"].to_numpy()
    rises = np.bincount(region, weights=steps > 0)
    longest = reports["count"].to_numpy()[region == np.argmax(rises)]
    together = rises.sum() >= _LONGEST_CHANCE_RISES_TOGETHER and len(longest) >= 14
    # Smooth new cases that have just peaked fall several times running; corrections come singly.
    falls_running = ((steps[1:] < 0) & (steps[:-1] < 0)).sum() * 2 >= max((steps < 0).sum(), 3)
    long_enough = rises.max() >= _LONGEST_CHANCE_RISE or together
    return bool(long_enough and not falls_running and not _grows_steadily(longest))


def _grows_steadily(counts: Floats) -> bool:
    """Steady exponential growth looks the same in new cases as in their total."""
    logs = np.log(counts[counts > 0])
    third = len(logs) // 3
    if not third or logs[-1] - logs[0] < np.log(3):
        return False
    return bool(logs[-1] - logs[-1 - third] >= 0.75 * (logs[third] - logs[0]))


def _could_be_new(reports: pd.DataFrame, steps: Floats) -> bool:
    """Whether new cases, which have at least Poisson noise, could fall this seldom and run this smoothly."""
    counts = reports["count"].to_numpy()
    if np.bincount(reports["region"].to_numpy(), weights=steps > 0).max() >= _LONGEST_OUTBREAK_RISE:
        return False
    trend = pd.Series(steps).rolling(5, center=True, min_periods=1).mean().to_numpy()
    known = ~np.isnan(steps) & (counts > 0)
    expected_falls = ndtr(-(np.abs(trend[known]) + 0.5) / np.sqrt(2 * counts[known])).sum()
    if pdtr((steps < 0).sum(), expected_falls) < _UNBELIEVABLE:
        return False
    as_new, as_totals = _noise(counts, steps)
    rebound = _rebound(steps)
    if as_totals > _LEAST_NOISE and rebound is not None and rebound > _REBOUND_OF_NEW_CASES and _starts_afresh(counts):
        return False
    # A model's curve is too smooth for either.
    return not (as_totals > _LEAST_NOISE and (as_new < _LEAST_NOISE / 2 or _is_too_smooth(counts, steps)))


def _is_too_smooth(counts: Floats, steps: Floats) -> bool:
    """Whether the counts have less than Poisson noise, beyond chance."""
    jolts = np.diff(steps)
    usable = ~np.isnan(jolts) & (counts[:-1] > 0)
    freedom = usable.sum() / 2  # neighbouring jolts share two of their three counts
    return bool(
        freedom and chdtr(freedom, (jolts[usable] ** 2 / (6 * counts[:-1][usable])).sum() / 2) < _UNBELIEVABLE / 10
    )


def _starts_afresh(counts: Floats) -> bool:
    """A total's first count is about as large as its first steps. New cases that grew so fast would curve upward."""
    first, second = counts[3] - counts[0], counts[6] - counts[3]
    return bool(counts[0] < 0.5 * first and second < 1.8 * first)


def _noise(counts: Floats, steps: Floats) -> tuple[float, float]:
    """The variance round the trend over the Poisson variance: were these new cases, and were they totals."""
    jolts = np.diff(steps, 2)  # third differences of the counts, which a smooth trend hardly moves
    usable = ~np.isnan(jolts) & (counts[2:] > 0) & (steps[1:-1] > 0)
    if not usable.any():
        return 1.0, 1.0
    squares = jolts[usable] ** 2 / 0.455  # the median of a squared standard normal
    return float(np.median(squares / (20 * counts[2:][usable]))), float(np.median(squares / (6 * steps[1:-1][usable])))


def _rebound(steps: Floats) -> float | None:
    """The correlation of each step with the next, round their trend.

    A high count of new cases makes a large step and then a small one, which gives about -0.5. A total's steps are
    new cases themselves, and give about 0.
    """
    series = pd.Series(steps)
    trend = series.rolling(9, center=True).mean()
    # Twice over, so that the trend follows a curve as well as a line.
    residuals = series - trend - (series - trend).rolling(9, center=True, min_periods=5).mean()
    scaled = residuals / np.sqrt((residuals**2).rolling(9, center=True, min_periods=1).mean() + 1e-9)
    pairs = (scaled * scaled.shift()).dropna()
    return float(pairs.sum() / max((scaled**2).sum(), 1e-9)) if len(pairs) >= 12 else None


def _is_corrected_total(counts: Floats, steps: Floats, size_of_falls: float) -> bool:
    """Totals that have nearly stopped growing stand still, and are corrected by far less than new cases vary."""
    falls = steps < 0
    singly = (falls[1:] & falls[:-1]).sum() * 2 < falls.sum()
    slightly = size_of_falls < 0.1 and singly and np.median(steps[falls] ** 2 / np.maximum(counts[falls], 1)) < 0.05
    ties = (steps[counts > 0] == 0).sum() / max((counts > 0).sum(), 1)
    return bool(slightly or (size_of_falls < 0.5 and ties > _MOST_TIES_OF_NEW_CASES))
