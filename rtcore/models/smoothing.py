"""Moving averages along an array's last axis. `scipy.ndimage` would take a twentieth of a small run to import."""

import numpy as np

from rtcore.arrays import Floats

_SDS_REACHED = 4


def gaussian_means(values: Floats, sd: float) -> Floats:
    """Beyond its ends, the array keeps its first and last values."""
    reach, length = int(_SDS_REACHED * sd + 0.5), values.shape[-1]
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sd) ** 2)
    padded = values[..., np.clip(np.arange(-reach, length + reach), 0, length - 1)]
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=-1) @ weights / weights.sum())


def running_medians(values: Floats, width: int) -> Floats:
    """Of an odd `width`. Beyond its ends, the array is reflected about its first and last values."""
    period = max(2 * len(values) - 2, 1)
    near = (np.arange(len(values))[:, None] + np.arange(width) - width // 2) % period
    return np.asarray(np.sort(values[np.minimum(near, period - near)], axis=1)[:, width // 2])
