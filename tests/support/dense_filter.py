"""The grid methods written straight from their definitions: dense, in logs and slow."""

import numpy as np
from scipy import stats

GRID = np.linspace(0, 12, 1201)


def logsumexp(values, axis=None):
    peak = values.max(axis=axis, keepdims=True)
    # The floor only spares exp its slow path: such terms vanish beside the peak's 1.
    total = np.exp(np.maximum(values - peak, -100)).sum(axis=axis)
    return np.log(total) + np.squeeze(peak, axis=axis)


def log_prior(shape=None):
    density = np.zeros(len(GRID)) if shape is None else stats.gamma.logpdf(GRID, shape)
    return density - logsumexp(density)


def log_likelihood(before, after, serial_interval):
    """None where the day says nothing."""
    if not before > 0 or np.isnan(after):
        return None
    return stats.poisson.logpmf(after, before * np.exp((GRID - 1) / serial_interval))


def systrom(counts, sigma, serial_interval=7.0, prior_shape=None):
    """Each day's posterior, and the series' log-likelihood."""
    blur = -0.5 * ((GRID[:, None] - GRID[None, :]) / sigma) ** 2
    blur -= logsumexp(blur, axis=0)
    beliefs, score = [log_prior(prior_shape)], 0.0
    for day in range(1, len(counts)):
        belief = logsumexp(blur + beliefs[-1], axis=1)
        likelihood = log_likelihood(counts[day - 1], counts[day], serial_interval)
        if likelihood is not None:
            evidence = logsumexp(belief + likelihood)
            belief = belief + likelihood - evidence
            score += evidence
        beliefs.append(belief)
    return np.exp(beliefs), score


def product(counts, window_days=None, serial_interval=7.0, prior_shape=None):
    """Each day's posterior under `window` or, with no window, `cumulative`."""
    terms = [log_prior(prior_shape)]
    for day in range(1, len(counts)):
        likelihood = log_likelihood(counts[day - 1], counts[day], serial_interval)
        terms.append(np.zeros(len(GRID)) if likelihood is None else likelihood - likelihood.max())
    width = window_days or len(counts)
    sums = [np.sum(terms[max(day + 1 - width, 0) : day + 1], axis=0) for day in range(len(counts))]
    return np.exp([belief - logsumexp(belief) for belief in sums])


def interval(mass, level):
    below = np.cumsum(mass)
    lows, highs = np.nonzero(below[None, :] - below[:, None] > level)
    if not len(lows):
        return 0.0, GRID[np.argmax(below > level)]
    best = np.argmin(highs - lows)
    return GRID[lows[best]], GRID[highs[best]]


def summary(mass):
    """rt, the ends of the 50, 90 and 95% intervals, and p_growing."""
    values = [GRID[mass.argmax()]]
    for level in (0.5, 0.9, 0.95):
        low, high = interval(mass, level)
        values += [min(low, *values), max(high, *values)]
    return [*values, mass[101:].sum()]
