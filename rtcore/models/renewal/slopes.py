"""The renewal equation and the reports' equation, made linear in logs at a path.

`lagged` holds the path's infections, their logs, and the moving average of older logs. An equation's `weights` are by
day and term, in the order in which `system.py` lists the terms.
"""

import numpy as np

from rtcore.arrays import Bools, Floats
from rtcore.models.compiled import compiled, compiled_part

# These only keep the filter's arithmetic sound on days when next to no infections are left.
_LARGEST_VARIANCE = 200.0
_TINY = 1e-100


@compiled
def linearise_infections(
    weights: Floats, offset: Floats, noise: Floats, lagged: Floats, head: Floats, decay: float, log_rt: Floats,
    expected: Floats, infectiousness: Floats, from_outside: Floats, shape: Floats,
) -> None:  # fmt: skip
    """`head` is that of the generation interval. Also fills in the moving average, whose weight is `decay`."""
    for day in range(len(head), len(offset)):
        before = lagged[2, day - 1] if day > len(head) else lagged[1, 0]
        lagged[2, day] = decay * before + (1 - decay) * lagged[1, day - len(head)]
    for day in range(1, len(offset)):
        local = infectiousness[day] - from_outside[day]
        local = _TINY if local < _TINY else local
        at_path = _share_out(weights, day, lagged, head, 1, local / infectiousness[day], 1 / infectiousness[day])
        # Infections are gamma around their expectation. The Gaussian that stands in has the gamma's slope at the
        # path, so a few cases, or none, pull on Rt just as Poisson counts would.
        ratio = lagged[0, day] / expected[day]
        variance = 1 / (shape[day] * (0.5 if ratio < 0.5 else ratio))
        noise[day] = _LARGEST_VARIANCE if variance > _LARGEST_VARIANCE else variance
        offset[day] = lagged[1, day] - log_rt[day] - at_path - noise[day] * shape[day] * (ratio - 1)


@compiled
def linearise_reports(
    weights: Floats, offset: Floats, lagged: Floats, head: Floats, log_factor: Floats, factor: Floats,
    continues: Bools, expected: Floats,
) -> None:  # fmt: skip
    """`head` is that of the delay. Each day's `expected` becomes the sum so far of the report that it belongs to."""
    log_before = 0.0
    for day in range(len(offset)):
        today = _TINY if expected[day] < _TINY else expected[day]
        expected[day] = today + (expected[day - 1] if day and continues[day] else 0.0)
        new, log_so_far = today / expected[day], np.log(expected[day])
        at_path = _share_out(weights, day, lagged, head, 0, new, factor[day] / expected[day])
        for term in range(len(head) + 1, weights.shape[1] - 1):
            weights[day, term] = new
        weights[day, weights.shape[1] - 1] = 1 - new
        offset[day] = log_so_far - at_path - new * log_factor[day] - (1 - new) * log_before
        log_before = log_so_far


@compiled_part
def _share_out(
    weights: Floats, day: int, lagged: Floats, head: Floats, first: int, whole: float, scale: float
) -> float:
    """Each lag of the head takes `scale` times its infections' part, and the tail the rest of the `whole`.

    Returns the sum of those shares times the logs that they multiply.
    """
    total = 0.0
    for lag in range(first, len(head) if len(head) <= day else day + 1):
        share = weights[day, lag - first] = scale * head[lag] * lagged[0, day - lag]
        total += share * lagged[1, day - lag]
        whole -= share
    weights[day, len(head) - first] = whole
    return float(total + whole * lagged[2, day])
