"""Steps toward the variances that the reports support."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.compiled import compiled

WORK_ROWS = 7
_STEP_SIZE = 0.6
# Where reports say little, as on the newest days, one Gaussian would spread a rare jump's variance over the
# middle of the posterior. Jumps are therefore taken as rarer there.
_UNSEEN_SHARE = 0.25
_HALF_SEEN_CURVATURE = 15.0


@compiled
def variance_factor(found: float, implied: float, times_usual_sd: float) -> float:
    """A Fellner-Schall step toward a variance's likeliest value, under a log-normal prior on it.

    `found` is the noise that the reports show, and `implied` what they would if the variance were right.
    """
    pull: float = np.log(times_usual_sd)
    ratio = (found + 1 - pull) / (implied + 1) if pull < 0 else (found + 1) / (implied + 1 + pull)
    return 1 / 3 if ratio < 1 / 3 else 3.0 if ratio > 3 else ratio


@compiled
def refit_steps(
    variance: Floats, calm: Floats, score: Floats, information: Floats, usual_sd: float, memory: float,
    jumps_a_day: float, jump_variance: float, work: Floats,
) -> tuple[float, float]:  # fmt: skip
    """One round of expectation propagation, which changes each step's stand-in `variance` and its `calm` variance.

    Returns the log marginal likelihood of the mixture less that of the stand-in, and the number of jumps found.
    `work` is room for `WORK_ROWS` numbers a step.
    """
    days, decay = len(variance), np.exp(-1 / memory)
    correction = jumps_found = found = implied = 0.0
    for day in range(days):
        # The reports and all other days say of this step: exp(slope × step − curvature × step² / 2).
        known = information[day] if information[day] > 0 else 0.0
        share = 1 - variance[day] * known if variance[day] * known < 1 - 1e-6 else 1e-6
        slope_squared, curvature = score[day] * score[day] / (share * share), known / share
        small, large, own = calm[day], calm[day] + jump_variance, variance[day]
        seen = curvature / (curvature + _HALF_SEEN_CURVATURE)
        rate = jumps_a_day * (_UNSEEN_SHARE + (1 - _UNSEEN_SHARE) * seen)
        # A Gaussian step's support is exp(slope² × posterior variance / 2) × sqrt(posterior variance / variance).
        after_small, after_large = small / (1 + small * curvature), large / (1 + large * curvature)
        after_own = own / (1 + own * curvature)
        odds_of_calm = (1 - rate) / rate * np.sqrt(after_small * large / (after_large * small))
        p_jump = 1 / (1 + odds_of_calm * np.exp(slope_squared * (after_small - after_large) / 2))
        correction += np.log(rate / p_jump * np.sqrt(after_large * own / (after_own * large)))
        correction += slope_squared * (after_large - after_own) / 2
        jumps_found += p_jump - jumps_a_day if p_jump > jumps_a_day else 0.0

        # Epidemics have volatile months and steady ones, so the calm variance is fitted locally, from both sides.
        work[0, day], work[1, day], work[2, day] = slope_squared, curvature, p_jump
        work[3, day] = (1 - p_jump) * after_small * after_small / small * slope_squared
        work[4, day] = (1 - p_jump) * after_small * curvature
        work[5, day], work[6, day] = decay * found, decay * implied
        found, implied = work[5, day] + work[3, day], work[6, day] + work[4, day]

    found = implied = 0.0
    for day in range(days - 1, -1, -1):
        slope_squared, curvature, p_jump = work[0, day], work[1, day], work[2, day]
        found, implied = decay * found + work[3, day], decay * implied + work[4, day]
        large = calm[day] + jump_variance
        calm[day] *= variance_factor(found + work[5, day], implied + work[6, day], np.sqrt(calm[day]) / usual_sd)
        after_small, after_large = calm[day] / (1 + calm[day] * curvature), large / (1 + large * curvature)
        mean_square = (1 - p_jump) * after_small * (1 + slope_squared * after_small)
        mean_square += p_jump * after_large * (1 + slope_squared * after_large)
        precision = (1 + np.sqrt(1 + 4 * slope_squared * mean_square)) / (2 * mean_square) - curvature
        matching = 1 / precision if precision > 1 / large else large
        variance[day] *= (matching / variance[day]) ** _STEP_SIZE
    return correction, jumps_found
