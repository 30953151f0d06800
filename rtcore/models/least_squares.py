"""Non-negative least squares for a few columns. `scipy.optimize` would take a tenth of a small run to import."""

from itertools import product

import numpy as np

from rtcore.arrays import Floats


def non_negative(design: Floats, target: Floats) -> Floats:
    """The best of the plain fits, one for each set of columns, that has no negative coefficient."""
    gram, moments = design.T @ design, design.T @ target
    fits = []
    for used in product((0.0, 1.0), repeat=len(moments)):
        fit = np.linalg.lstsq(gram * np.outer(used, used), moments * used, rcond=None)[0] * used
        fits += [fit] * bool((fit >= 0).all())
    return np.asarray(max(fits, key=lambda fit: float(fit @ moments)))
