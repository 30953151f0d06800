import numpy as np
import pytest

from rtcore.models.discretise import gamma_pmf, growth_rate, mean_lag, shifted_gamma_pmf


@pytest.mark.parametrize("make", [gamma_pmf, shifted_gamma_pmf])
@pytest.mark.parametrize(("mean", "sd"), [(1.2, 0.5), (4.7, 2.9), (14, 6), (5, 0.01)])
def test_the_pmf_sums_to_one_and_keeps_the_mean(make, mean, sd):
    assert make(mean, sd).sum() == pytest.approx(1)
    assert mean_lag(make(mean, sd)) == pytest.approx(mean)


def test_with_a_fixed_generation_growth_is_log_rt_over_its_length():
    rt = np.array([0.3, 1, 2, 9])
    assert growth_rate(rt, np.array([0, 0, 0, 0, 1.0])) == pytest.approx(np.log(rt) / 4)
