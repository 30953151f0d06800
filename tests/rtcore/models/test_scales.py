import numpy as np
import pytest

from rtcore.models.scales import counts_per_unit, resolution, site_levels


@pytest.mark.parametrize("per_unit", [0.01, 250])
def test_the_counts_behind_a_rate_are_told_from_its_noise(per_unit):
    counts = np.random.default_rng(0).poisson(100 * np.exp(2 * np.sin(np.arange(1500) / 60)))
    assert counts_per_unit(counts / per_unit) == pytest.approx(per_unit, rel=0.2)


def test_the_resolution_is_the_step_of_the_rounding():
    assert resolution(np.array([0.3, 0.1 + 0.2, 1.2, 0.4, 7])) == pytest.approx(0.1)


def test_site_levels_are_found_though_the_sites_sample_at_different_times_of_a_wave():
    site, week = np.repeat([0, 1], 6), np.array([0, 1, 2, 3, 4, 5, 4, 5, 6, 7, 8, 9])
    assert site_levels(0.5 * week + 3.0 * site, site, week) == pytest.approx([-1.5, 1.5], abs=1e-4)
