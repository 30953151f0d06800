import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rtcore.models.sir.posterior import Observations, fit
from rtcore.models.sir.predict import band, draw, simulate

TIMES = np.arange(1, 20) / 4


def outbreak(r0, gamma, sd, seed=1):
    return simulate(r0, gamma, TIMES, (sd, sd), np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("scenario", "published", "interval"),
    [
        ("synthetic", 3.9, (3.7, 4.1)),
        ("upper", 5.1, (2.5, 8.4)),
        ("middle", 3.8, (2.6, 6.7)),
        ("lower", 2.0, (1.3, 5.3)),
    ],
)
def test_the_published_tables(data, scenario, published, interval):
    rows = pd.read_csv(data / "reference/wuhan_sir_tables.csv").set_index("scenario").loc[scenario]
    posterior = fit(Observations(*rows[["time", "infected", "removed"]].to_numpy().T))
    assert posterior.summary.r0_mean == pytest.approx(published, abs=0.15)
    assert posterior.summary[1:3] == pytest.approx(interval, abs=0.1)
    assert posterior.settled and not posterior.is_cut_off and not posterior.leans_on_one


def test_data_without_noise_gives_its_parameters():
    assert fit(outbreak(2.5, 1.7, 0)).summary == pytest.approx((2.5, 2.5, 2.5, 1.7, 4.25), rel=1e-3)


def test_the_grid_widens_for_a_large_r0():
    posterior = fit(outbreak(30, 0.2, 0.005))
    assert posterior.summary.r0_mean == pytest.approx(30, rel=0.02)
    assert not posterior.is_cut_off


def test_an_outbreak_that_shrinks_is_reported():
    assert fit(outbreak(0.7, 1, 0.1)).leans_on_one


def test_a_posterior_beyond_the_widest_grid_is_reported():
    # In so small a unit of time, gamma's prior pulls far below the lowest rate on the grid.
    seen = outbreak(3, 1, 0.1)
    assert fit(Observations(TIMES * 1e-40, seen.infected, seen.removed)).is_cut_off


def test_draws_and_the_band_agree_with_the_posterior():
    rng, seen = np.random.default_rng(2), outbreak(3, 1, 0.2)
    posterior = fit(seen)
    draws = draw(posterior, len(TIMES), 20_000, rng)
    sampled = draws.r0.mean(), *np.quantile(draws.r0, [0.025, 0.975]), draws.gamma.mean(), draws.beta.mean()
    assert sampled == pytest.approx(posterior.summary, rel=0.005)
    times, (low, _, high), _ = band(draws, seen, rng)
    fresh = np.array([outbreak(3, 1, 0.2, seed).infected for seed in range(10, 40)])
    inside = (np.interp(TIMES, times, low) < fresh) & (fresh < np.interp(TIMES, times, high))
    assert 0.8 < inside.mean() < 0.995


@pytest.mark.slow
def test_the_95_percent_interval_holds_the_truth_95_percent_of_the_time():
    rng, outbreaks, held = np.random.default_rng(7), 200, 0
    for _ in range(outbreaks):
        r0, gamma, sds = rng.uniform(1.5, 6), rng.uniform(0.5, 2), rng.uniform(0.05, 0.4, 2)
        summary = fit(simulate(r0, gamma, TIMES, sds, rng)).summary
        held += summary.r0_low_95 <= r0 <= summary.r0_high_95
    assert stats.binomtest(held, outbreaks, 0.95).pvalue > 0.01, held
    print(f"The interval held the truth in {held} of {outbreaks} outbreaks.")
