"""The compiled loop of Systrom's filter. docs/fast-filter.md explains why it is exact.

A day is computed at a tier, which drops whatever lies more than its depth, in logs, below the peak. The last
tier works in logs and drops nothing. After each update, `_audit` asks whether the news has made any dropped
tail matter, and if so the days concerned are computed again, deeper.
"""

import math
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.compiled import compiled, compiled_sums
from rtcore.models.grid.blur import Blur

DEPTHS = (50.0, 120.0, 260.0)
IN_LOGS = len(DEPTHS)
NO_UPDATE = -1
_NEVER = 1 << 62
# What is kept reaches this far beyond the likeliest path, in square roots of depth: six standard deviations.
_MARGIN = 4.3
_NEGLIGIBLE = 25.0
_SMALLEST_EVIDENCE = 1e-200


class Likelihoods(NamedTuple):
    """A row for each distinct pair of counts, peaking at 1."""

    values: Floats
    logs: Floats
    bounds: Ints
    """For each row and tier, the cells within its depth, as start and stop."""


class Trail(NamedTuple):
    """Every day of the series being filtered. Day 0 holds the first prior, in logs."""

    mass: Floats
    """The posterior times `total`; defined only between the day's `bounds`."""
    logs: Floats
    """The log posterior, on days computed in logs."""
    total: Floats
    bounds: Ints
    mode: Ints
    row: Ints
    tier: Ints
    raised_on: Ints
    """For each day and tier, the day whose news first called for it."""
    audited: Ints
    """The lowest and highest cells from which the path back is known to be safe."""
    cells: Floats
    nodes: Floats
    """Working space, like `cells`."""


@compiled
def run(
    days: Ints, rows: Ints, table: Likelihoods, blur: Blur, trail: Trail, evidence: Floats, kept: Floats
) -> None:
    """Fill in each step's log evidence, less its likelihood's peak, and its posterior if `kept` has rows."""
    newest = 0
    for step in range(len(days)):
        today = days[step]
        evidence[step] = 0.0
        if today > 0:
            stale = _forget(trail.tier, trail.raised_on, today) if today <= newest else today
            trail.row[today] = rows[step]
            trail.tier[today] = 0 if blur.spacing else IN_LOGS
            for tier in range(IN_LOGS + 1):
                trail.raised_on[today, tier] = today if tier <= trail.tier[today] else _NEVER
            while stale <= today:
                if trail.tier[stale] == IN_LOGS:
                    evidence[step] = _advance_in_logs(stale, table, blur, trail)
                else:
                    evidence[step] = _advance(stale, table, blur, trail)
                if evidence[step] == -math.inf:
                    _deepen(trail.tier, trail.raised_on, stale, trail.tier[stale] + 1, today)
                elif stale == today and rows[step] != NO_UPDATE and blur.spacing:
                    stale = _audit(today, table, blur.sd, trail)
                else:
                    stale += 1
        newest = today
        if len(kept):
            for cell in range(trail.bounds[today, 0], trail.bounds[today, 1]):
                kept[step, cell] = trail.mass[today, cell] / trail.total[today]


@compiled
def _deepen(tiers: Ints, raised_on: Ints, day: int, tier: int, today: int) -> None:
    while tiers[day] < tier:
        tiers[day] += 1
        raised_on[day, tiers[day]] = today


@compiled
def _forget(tiers: Ints, raised_on: Ints, today: int) -> int:
    """Undo the deepening that another series' later days called for. Returns the first day to recompute."""
    stale = today
    for day in range(today - 1, 0, -1):
        while raised_on[day, tiers[day]] >= today:
            raised_on[day, tiers[day]] = _NEVER
            tiers[day] -= 1
            stale = day
    return stale


@compiled_sums
def _advance(day: int, table: Likelihoods, blur: Blur, trail: Trail) -> float:
    """Blur and update within the day's depth. Returns the log evidence: minus infinity if nothing is left."""
    tier, row, half, mass = trail.tier[day], trail.row[day], blur.half, trail.mass[day]
    reach = int(blur.sd * math.sqrt(DEPTHS[tier])) + 1
    was_start, was_stop = trail.bounds[day - 1, 0], trail.bounds[day - 1, 1]
    start, stop = max(was_start - 2 * reach, 0), min(was_stop + 2 * reach, len(mass))
    if row != NO_UPDATE:
        start, stop = max(start, table.bounds[row, tier, 0]), min(stop, table.bounds[row, tier, 1])

    # Unsigned indices spare the check for negative ones, which would stop these loops being vectorised.
    source, before, scale, share = trail.cells, trail.mass[day - 1], blur.scale, 1 / trail.total[day - 1]
    for cell in range(np.uint64(was_start), np.uint64(was_stop)):
        source[cell] = before[cell] * scale[cell] * share
    for cell in range(np.uint64(start), np.uint64(stop)):
        mass[cell] = 0.0
    first = max(max(was_start, start) - reach + blur.overhang, 0) // blur.spacing
    last = min((min(was_stop, stop) + reach + blur.overhang) // blur.spacing, blur.nodes - 1)
    for node in range(first, last + 1):
        at = node * blur.spacing - blur.overhang
        shift = np.uint64(len(half) // 2 - at)
        gathered = 0.0
        for cell in range(
            np.uint64(max(at - reach, was_start)), np.uint64(max(min(at + reach, was_stop), 0))
        ):
            gathered += source[cell] * half[cell + shift]
        for cell in range(np.uint64(max(at - reach, start)), np.uint64(max(min(at + reach, stop), 0))):
            mass[cell] += gathered * half[cell + shift]

    if row != NO_UPDATE:
        likelihood = table.values[row]
        for cell in range(np.uint64(start), np.uint64(stop)):
            mass[cell] *= likelihood[cell]
    total = 0.0
    for cell in range(np.uint64(start), np.uint64(stop)):
        total += mass[cell]
    if total < _SMALLEST_EVIDENCE:
        return -math.inf
    _record(day, start, stop, total, DEPTHS[tier], trail)
    return math.log(total)


@compiled
def _advance_in_logs(day: int, table: Likelihoods, blur: Blur, trail: Trail) -> float:
    """Blur and update over the whole grid. Returns the log evidence."""
    logs, source, row, variance = trail.logs[day], trail.cells, trail.row[day], blur.sd**2
    start, stop = trail.bounds[day - 1, 0], trail.bounds[day - 1, 1]
    if trail.tier[day - 1] == IN_LOGS:
        start, stop = 0, len(logs)
    for cell in range(start, stop):
        if trail.tier[day - 1] == IN_LOGS:
            source[cell] = trail.logs[day - 1, cell] + math.log(blur.scale[cell])
        else:
            source[cell] = math.log(trail.mass[day - 1, cell] / trail.total[day - 1] * blur.scale[cell])
    if blur.spacing:
        nodes, at, apart = trail.nodes[: blur.nodes], float(-blur.overhang), float(blur.spacing)
        _blur_logs(source[start:stop], float(start), 1.0, nodes, at, apart, variance / 2)
        _blur_logs(nodes, at, apart, logs, 0.0, 1.0, variance / 2)
    else:
        _blur_logs(source[start:stop], float(start), 1.0, logs, 0.0, 1.0, variance)

    peak, total = -math.inf, 0.0
    for cell in range(len(logs)):
        if row != NO_UPDATE:
            logs[cell] += table.logs[row, cell]
        peak = max(peak, logs[cell])
    for cell in range(len(logs)):
        trail.mass[day, cell] = math.exp(logs[cell] - peak) if logs[cell] - peak > -2 * DEPTHS[-1] else 0.0
        total += trail.mass[day, cell]
    evidence = peak + math.log(total)
    for cell in range(len(logs)):
        logs[cell] -= evidence
    _record(day, np.int64(0), len(logs), total, DEPTHS[-1], trail)
    return evidence


@compiled
def _blur_logs(
    source: Floats, source_at: float, source_step: float, out: Floats, at: float, step: float, variance: float
) -> None:
    """Each sum's terms rise to one peak and fall away, so only those near the peak are added."""
    top, curve = 0, -0.5 / variance
    for index in range(len(out)):
        offset = source_at - at - index * step
        peak = source[top] + curve * (offset + top * source_step) ** 2
        while top + 1 < len(source):
            term = source[top + 1] + curve * (offset + (top + 1) * source_step) ** 2
            if term < peak:
                break
            top, peak = top + 1, term
        total = 1.0
        for direction in (-1, 1):
            other = top + direction
            while 0 <= other < len(source):
                term = source[other] + curve * (offset + other * source_step) ** 2 - peak
                if term < -_NEGLIGIBLE:
                    break
                total += math.exp(term)
                other += direction
        out[index] = peak + math.log(total)


@compiled
def _record(day: int, start: int, stop: int, total: float, depth: float, trail: Trail) -> None:
    """Trim the day's posterior to its depth and find its mode."""
    mass = trail.mass[day]
    floor = total * math.exp(-depth) / (stop - start)
    while mass[start] <= floor:
        start += 1
    while mass[stop - 1] <= floor:
        stop -= 1
    trail.bounds[day, 0], trail.bounds[day, 1], trail.total[day] = start, stop, total
    trail.audited[day, 0], trail.audited[day, 1] = len(mass), -1
    low, high = start, stop - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if mass[middle + 1] > mass[middle] else (low, middle)
    trail.mode[day] = low


@compiled
def _audit(today: int, table: Likelihoods, sd: float, trail: Trail) -> int:
    """Follow the likeliest path back from today's mode, deepening the days that kept too little around it.

    Returns the first day to recompute: tomorrow, if all is well.
    """
    stale, day, cell, pull = today + 1, today, trail.mode[today], 0.0
    while day > 0 and not trail.audited[day, 0] <= cell <= trail.audited[day, 1]:
        origin = _origin(day - 1, cell, sd, trail)
        jump = abs(cell - origin) / sd
        if trail.tier[day] < IN_LOGS:
            depth = max(math.log(trail.mass[day, trail.mode[day]] / trail.mass[day, cell]), jump**2 / 4)
            if trail.row[day] != NO_UPDATE:
                depth = max(depth, -table.logs[trail.row[day], cell])
            # With huge counts one cell spans the whole depth, so allow for the pull towards the next.
            needed = (math.sqrt(depth + pull + jump / sd) + _MARGIN) ** 2
            tier = 0
            while tier < IN_LOGS and DEPTHS[tier] < needed:
                tier += 1
            if tier > trail.tier[day]:
                _deepen(trail.tier, trail.raised_on, day, tier, today)
                stale = day
        trail.audited[day, 0] = min(trail.audited[day, 0], cell)
        trail.audited[day, 1] = max(trail.audited[day, 1], cell)
        day, cell, pull = day - 1, origin, jump / sd
    return stale


@compiled
def _origin(day: int, target: int, sd: float, trail: Trail) -> int:
    """The cell on `day` from which the blur carries most to `target` on the day after."""
    in_logs = trail.tier[day] == IN_LOGS
    low, high = (0, len(trail.cells) - 1) if in_logs else (trail.bounds[day, 0], trail.bounds[day, 1] - 1)
    while low < high:
        middle = (low + high) // 2
        if in_logs:
            slope = trail.logs[day, middle + 1] - trail.logs[day, middle]
        else:
            slope = math.log(trail.mass[day, middle + 1] / trail.mass[day, middle])
        low, high = (middle + 1, high) if slope > (middle + 0.5 - target) / sd**2 else (low, middle)
    return low
