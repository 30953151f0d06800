import numpy as np
import pytest

from benchmarks import renewal_particles
from benchmarks.renewal_mcmc import SIZES, compare
from rtcore.models.discretise import gamma_pmf, shifted_gamma_pmf
from rtcore.models.renewal import kernels
from rtcore.models.renewal.fit import fit_alone, posterior
from rtcore.models.renewal.outbreak import Disease, Outbreak, Signal
from rtcore.models.reports import Reports
from rtcore.models.simulate import Reporting, Transmission, simulate
from rtcore.models.weekdays import weekday_effects

GENERATION, DELAY = shifted_gamma_pmf(4.7, 2.9), gamma_pmf(10, 5)


def daily(counts):
    return Reports.from_daily(counts.astype(float), np.ones(len(counts), dtype=np.int64))


def test_the_shared_tail_gives_the_answer_of_the_whole_pmfs(monkeypatch):
    rt = 1 + 0.3 * np.sin(np.arange(120) / 12)
    reports = daily(simulate(rt, Transmission(GENERATION, 300), Reporting(DELAY), np.random.default_rng(0)).reports)
    short = kernels.Kernels.of(GENERATION, DELAY)
    monkeypatch.setattr(kernels, "_TOLERANCE", 1e-6)
    whole = kernels.Kernels.of(GENERATION, DELAY)
    assert whole.head > 2 * short.head
    quick, exact = (
        posterior(fit_alone(Outbreak((Signal(reports, reports[:0]),), Disease(one)), 0.03)).log_rt
        for one in (short, whole)
    )
    assert np.abs((quick.means - exact.means) / exact.sds).max() < 0.1
    assert quick.sds == pytest.approx(exact.sds, rel=0.03)


def test_weekday_effects_follow_a_pattern_that_changes():
    truth = np.append(np.tile([1.4, 1.2, 1.1, 1.1, 1, 0.7, 0.5], 40), np.tile([0.4, 1.5, 1.3, 1.1, 1, 1, 0.7], 40))
    reports = daily(np.random.default_rng(0).poisson(1000 * truth))
    past, future = weekday_effects(reports, daily(np.zeros(7)).moved(len(truth)))
    assert past[:200] == pytest.approx(truth[:200], rel=0.1)
    assert future == pytest.approx(truth[-7:], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("size", SIZES)
def test_intervals_agree_with_mcmc(size):
    found = compare(SIZES[size])
    assert found.acceptance > 0.6
    assert found.mean_gap < 0.04
    assert found.largest_gap < 0.15
    assert found.width_ratio == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("name", renewal_particles.OUTBREAKS)
def test_under_100_cases_it_agrees_with_a_particle_filter(name):
    gap, medians, widths = renewal_particles.compare(name, particles=20_000)
    assert gap < 0.12
    assert medians == pytest.approx(1, abs=0.06)
    assert 0.95 < widths < 1.25
