import numpy as np
import pytest

from rtcore.models.renewal.fit import fit_alone, posterior
from tests.support.modes import outbreak_of, simulated

DAY = np.arange(140)


def test_a_step_is_put_down_to_a_jump_on_its_day():
    weighted = fit_alone(outbreak_of(simulated(np.where(DAY < 70, 1.2, 0.75)))).weighted
    assert weighted.weights.sum() == pytest.approx(1)
    assert weighted.weights[-1] > 0.8
    assert len(weighted.best.sigma) - weighted.best.sigma.argmax() == pytest.approx(70, abs=1)


@pytest.mark.parametrize("period", [21, 28])
def test_a_quick_wave_is_kept_and_its_period_found(period):
    rt = 1.05 + 0.45 * np.sin(2 * np.pi * DAY / period)
    alone = fit_alone(outbreak_of(simulated(rt, 100)))
    assert alone.weighted.best.around.period_days == pytest.approx(period, rel=0.1)
    assert np.abs(np.exp(posterior(alone).log_rt.mean) - rt).mean() < 0.045
