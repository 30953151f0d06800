"""The compiled loop of Systrom's filter. docs/fast-filter.md explains why it is exact.

A day is computed at a tier, which drops whatever lies too far below the peak. After each update, `_audit`
asks whether the news has made a dropped tail matter, and if so the days concerned are computed again, deeper.

Hot loops use unsigned indices: the check for negative ones would stop them being vectorised.
"""

import math

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.compiled import compiled, compiled_part
from rtcore.models.grid.blur import Blur
from rtcore.models.grid.points import Points
from rtcore.models.grid.state import DEPTHS, IN_LOGS, LAYOUTS, NO_UPDATE, Column, Likelihoods, Trail

ROW, COARSE_SET, TIER, LAYOUT, START, STOP, MODE, SAFE_MODES, SAFE_FLANKS, RAISED_ON = map(int, Column)

# How far beyond a path the kept part must reach, in square roots of depth: 4.3 is six standard deviations.
_MODE_MARGIN = 4.3
_FLANK_MARGIN = 0.5
_FLANK_DEPTH = 16.0
_NEGLIGIBLE = 25.0
_SMALLEST_EVIDENCE = 1e-200


@compiled
def run(
    plan: Ints, points: Points, table: Likelihoods, blur: Blur, trail: Trail, evidence: Floats, kept: Floats
) -> None:
    """Take the steps in `plan`, each a day, its row of `table` and the coarsest set of points it may use.

    Fills in each step's log evidence, less its likelihood's peak, and its posterior if `kept` has rows.
    """
    facts, newest = trail.facts, 0
    for step in range(len(plan)):
        today = plan[step, 0]
        stale = _forget(facts, today) if today <= newest else today
        newest = today
        if today > 0:
            facts[today, ROW], facts[today, COARSE_SET] = plan[step, 1], plan[step, 2]
            facts[today, TIER] = 0 if len(blur.nodes) else IN_LOGS
            facts[today, RAISED_ON + facts[today, TIER]] = 0
        while 0 < stale <= today:
            if facts[stale, TIER] == IN_LOGS:
                evidence[step] = _advance_in_logs(stale, points.at, table, blur, trail)
            else:
                evidence[step] = _advance(stale, points, table, blur, trail)
            if evidence[step] == -math.inf:
                _deepen(facts, stale, today)
            elif stale == today and facts[today, ROW] != NO_UPDATE and len(blur.nodes):
                stale = _audit(today, points.at, table, blur.sd, trail)
            else:
                stale += 1
        if len(kept):
            for cell in range(facts[today, START], facts[today, STOP]):
                mass = trail.mass[today, cell]
                kept[step, cell] = math.exp(mass) if facts[today, TIER] == IN_LOGS else mass / trail.total[today]


@compiled_part
def _deepen(facts: Ints, day: int, today: int) -> None:
    facts[day, TIER] += 1
    facts[day, RAISED_ON + facts[day, TIER]] = today


@compiled_part
def _forget(facts: Ints, today: int) -> int:
    """Undo the deepening that another series' later days called for. Returns the first day to recompute."""
    stale = today
    for day in range(today - 1, 0, -1):
        while facts[day, RAISED_ON + facts[day, TIER]] >= today:
            facts[day, TIER] -= 1
            stale = day
    return stale


@compiled_part
def _log_likelihood(table: Likelihoods, row: int, point: int) -> float:
    if row == NO_UPDATE:
        return 0.0
    return float(table.after[row] * table.growth[point] - table.before[row] * table.ratio[point] - table.peak[row])


@compiled_part
def _fill(table: Likelihoods, row: int, layout: int, start: int, stop: int) -> None:
    depth = LAYOUTS[layout][1]
    while start < stop - 1 and _log_likelihood(table, row, start) < -depth:
        start += 1
    while start < stop - 1 and _log_likelihood(table, row, stop - 1) < -depth:
        stop -= 1
    for point in range(start, stop):
        table.values[row, point] = math.exp(_log_likelihood(table, row, point))
    table.bounds[row, layout, 0], table.bounds[row, layout, 1] = start, stop


@compiled_part
def _advance(day: int, points: Points, table: Likelihoods, blur: Blur, trail: Trail) -> float:
    """Blur and update within the day's depth. Returns the log evidence: minus infinity if nothing is left."""
    facts, mass, source = trail.facts, trail.mass[day], trail.spare[0]
    tier, row = facts[day, TIER], facts[day, ROW]
    point_set = facts[day, COARSE_SET] if tier == 0 else 0
    layout = IN_LOGS - 1 + point_set if point_set else tier
    start, stop = points.starts[point_set], points.starts[point_set + 1]
    if row != NO_UPDATE:
        if table.bounds[row, layout, 1] == 0:
            _fill(table, row, layout, start, stop)
        start, stop = table.bounds[row, layout, 0], table.bounds[row, layout, 1]

    before, was_start, was_stop = trail.mass[day - 1], facts[day - 1, START], facts[day - 1, STOP]
    if facts[day - 1, TIER] == IN_LOGS:
        for cell in range(was_start, was_stop):
            source[cell] = math.exp(before[cell]) * blur.scale[cell]
    else:
        share = 1 / trail.total[day - 1]
        for point in range(np.uint64(was_start), np.uint64(was_stop)):
            source[point] = before[point] * blur.scale[point] * share
    for point in range(np.uint64(start), np.uint64(stop)):
        mass[point] = 0.0
    into = blur.links[facts[day - 1, LAYOUT] if facts[day - 1, LAYOUT] >= IN_LOGS else tier]
    _blur(source, was_start, was_stop, into, mass, start, stop, blur.links[layout], blur.half)

    total = 0.0
    if row != NO_UPDATE:
        likelihood = table.values[row]
        for point in range(np.uint64(start), np.uint64(stop)):
            mass[point] *= likelihood[point]
    for point in range(np.uint64(start), np.uint64(stop)):
        total += mass[point] * points.weights[point]
    if total < _SMALLEST_EVIDENCE:
        return -math.inf
    floor = total * math.exp(-DEPTHS[tier]) / len(mass)
    while mass[start] <= floor:
        start += 1
    while mass[stop - 1] <= floor:
        stop -= 1
    trail.total[day] = total
    _record(facts[day], mass, layout, start, stop)
    return math.log(total)


@compiled_part
def _blur(
    source: Floats, since: int, until: int, into: Ints, out: Floats, start: int, stop: int, onto: Ints, half: Floats
) -> None:
    """Gather `source[since:until]` into each node, and spread the node onto `out[start:stop]`."""
    for node in range(len(into)):
        if into[node, 1] <= since or onto[node, 1] <= start:
            continue
        if into[node, 0] >= until or onto[node, 0] >= stop:
            break
        gathered, shift = 0.0, np.uint64(into[node, 2])
        for point in range(np.uint64(max(into[node, 0], since)), np.uint64(min(into[node, 1], until))):
            gathered += source[point] * half[point + shift]
        shift = np.uint64(onto[node, 2])
        for point in range(np.uint64(max(onto[node, 0], start)), np.uint64(min(onto[node, 1], stop))):
            out[point] += gathered * half[point + shift]


@compiled_part
def _advance_in_logs(day: int, at: Floats, table: Likelihoods, blur: Blur, trail: Trail) -> float:
    """Blur and update over the whole grid, dropping nothing. Returns the log evidence."""
    facts, source, cells = trail.facts, trail.spare[0], trail.facts[0, STOP]
    logs, start, stop = trail.mass[day], facts[day - 1, START], facts[day - 1, STOP]
    for point in range(start, stop):
        source[point] = _log_mass(trail, day - 1, point) + math.log(blur.scale[point])
    variance = blur.sd * blur.sd
    if len(blur.nodes):
        variance /= 2
        _blur_logs(source, at, start, stop, trail.spare[1], blur.nodes, len(blur.nodes), variance)
        source, start, stop = trail.spare[1], 0, len(blur.nodes)
    _blur_logs(source, blur.nodes if len(blur.nodes) else at, start, stop, logs, at, cells, variance)

    peak, total = -math.inf, 0.0
    for cell in range(cells):
        logs[cell] += _log_likelihood(table, facts[day, ROW], cell)
        peak = max(peak, logs[cell])
    for cell in range(cells):
        if logs[cell] > peak - DEPTHS[0]:
            total += math.exp(logs[cell] - peak)
    evidence = peak + math.log(total)
    for cell in range(cells):
        logs[cell] -= evidence
    _record(facts[day], logs, facts[0, LAYOUT], facts[0, START], cells)
    return evidence


@compiled_part
def _blur_logs(
    source: Floats, source_at: Floats, start: int, stop: int, out: Floats, at: Floats, size: int, variance: float
) -> None:
    """Each sum's terms rise to one peak and fall away, so only those near the peak are added."""
    top, curve = start, -0.5 / variance
    for index in range(size):
        peak = -math.inf
        for other in range(top, stop):
            distance = source_at[other] - at[index]
            term = source[other] + curve * distance * distance
            if term < peak:
                break
            top, peak = other, term
        total, other, direction = 1.0, top + 1, 1
        while True:
            term = -math.inf
            if start <= other < stop:
                distance = source_at[other] - at[index]
                term = source[other] + curve * distance * distance - peak
            if term > -_NEGLIGIBLE:
                total += math.exp(term)
                other += direction
            elif direction > 0:
                other, direction = top - 1, -1
            else:
                break
        out[index] = peak + math.log(total)


@compiled_part
def _log_mass(trail: Trail, day: int, point: int) -> float:
    mass = float(trail.mass[day, point])
    return mass if trail.facts[day, TIER] == IN_LOGS else math.log(mass / trail.total[day])


@compiled_part
def _record(facts: Ints, mass: Floats, layout: int, start: int, stop: int) -> None:
    low, high = start, stop - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if mass[middle + 1] > mass[middle] else (low, middle)
    facts[LAYOUT], facts[START], facts[STOP], facts[MODE] = layout, start, stop, low
    for safe in (SAFE_MODES, SAFE_FLANKS):
        facts[safe], facts[safe + 1] = stop, -1


@compiled_part
def _audit(today: int, at: Floats, table: Likelihoods, sd: float, trail: Trail) -> int:
    """Check the paths to today's mode and flanks. Returns the first day to recompute, or tomorrow."""
    facts, mass = trail.facts[today], trail.mass[today]
    peak = mass[facts[MODE]]
    floor = peak - _FLANK_DEPTH if facts[TIER] == IN_LOGS else peak * math.exp(-_FLANK_DEPTH)
    for path in range(3):
        point = facts[MODE]
        if path:
            beyond = facts[START] - 1 if path == 1 else facts[STOP]
            while abs(beyond - point) > 1:
                middle = (point + beyond) >> 1
                point, beyond = (middle, beyond) if mass[middle] > floor else (point, middle)
        stale = _check_path(today, point, path > 0, at, table, sd, trail)
        if stale <= today:
            return stale
    return today + 1


@compiled_part
def _check_path(today: int, point: int, flank: bool, at: Floats, table: Likelihoods, sd: float, trail: Trail) -> int:
    """Follow the likeliest path back from `point`, deepening the days that kept too little around it."""
    facts, safe = trail.facts, SAFE_FLANKS if flank else SAFE_MODES
    margin = _FLANK_MARGIN if flank else _MODE_MARGIN
    stale, onward = today + 1, 0.0
    for day in range(today, 0, -1):
        origin = _origin(day - 1, at[point], at, sd, trail)
        jump = abs(at[point] - at[origin]) / sd
        if facts[day, TIER] < IN_LOGS:
            depth = math.log(trail.mass[day, facts[day, MODE]] / trail.mass[day, point])
            depth = max(depth, -_log_likelihood(table, facts[day, ROW], point))
            depth = max(depth, max(jump * jump, onward * onward) / 2)
            # With huge counts one cell spans the whole depth, so allow for the pull towards the next.
            needed = math.sqrt(depth + (jump + onward) / sd) + margin
            while facts[day, TIER] < IN_LOGS and DEPTHS[facts[day, TIER]] < needed * needed:
                _deepen(facts, day, today)
                stale = day
        if facts[day, safe] <= point <= facts[day, safe + 1]:
            break
        facts[day, safe], facts[day, safe + 1] = (min(facts[day, safe], point), max(facts[day, safe + 1], point))
        point, onward = origin, jump
    return stale


@compiled_part
def _origin(day: int, target: float, at: Floats, sd: float, trail: Trail) -> int:
    """The point on `day` from which the blur carries most to the position `target` on the day after."""
    low, high = trail.facts[day, START], trail.facts[day, STOP] - 1
    mass, in_logs = trail.mass[day], trail.facts[day, TIER] == IN_LOGS
    while low < high:
        middle = (low + high) >> 1
        here, there = mass[middle], mass[middle + 1]
        loss = (at[middle + 1] - at[middle]) * (at[middle + 1] + at[middle] - 2 * target) / (2 * sd * sd)
        if in_logs:
            gains = there - here > loss
        else:
            # The log of their ratio lies between their difference over each, so it is seldom needed.
            gains = there - here > loss * there or (there - here > loss * here and math.log(there / here) > loss)
        low, high = (middle + 1, high) if gains else (low, middle)
    return int(low)
