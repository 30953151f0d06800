import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma

from rtcore.data.kernels import generation_pmf
from rtcore.models import cori
from rtcore.settings.lags import Lags
from tests.support.renewal_series import estimate

EPIESTIM = {
    "rt": "median",
    "low_50": "q25",
    "high_50": "q75",
    "low_90": "q05",
    "high_90": "q95",
    "low_95": "q025",
    "high_95": "q975",
}
NEXT_DAY = {"pmf": (0, 1)}


@pytest.mark.parametrize("case", ["nonparametric", "parametric", "imported"])
def test_it_matches_epiestim(data, case):
    folder = data / "reference" / "epiestim"
    generation = "2.6,1.5" if case != "nonparametric" else str(folder / "flu2009_si_nonparametric.csv")
    if case == "imported":
        table = pd.read_csv(folder / "imported_incidence.csv")
        cases, imported = table["local"] + table["imported"], table["imported"].to_numpy(float)
        expected = pd.read_csv(folder / "imported_expected.csv")
    else:
        cases, imported = pd.read_csv(folder / "flu2009_incidence.csv")["cases"], None
        expected = pd.read_csv(folder / f"flu2009_expected_{case}.csv")
    columns = estimate("cori", cases, imported=imported, generation=generation).columns
    posterior = cori.posterior(cases.to_numpy(float), imported, generation_pmf(Lags.model_validate(generation)), 7)
    assert posterior.quantile(0.5)[7:] == pytest.approx(expected["median"].to_numpy(), abs=1e-9)
    # On days 20 to 26 of the imported series, ten days or more after any case, EpiEstim climbs to its prior.
    informed = ~expected["t_end"].between(20, 26) if case == "imported" else True
    for ours, theirs in EPIESTIM.items():
        wanted = np.append(np.full(7, np.nan), np.where(informed, expected[theirs], np.nan))
        assert columns[ours] == pytest.approx(wanted, abs=1e-9, nan_ok=True)


def test_imported_cases_infect_but_are_not_counted_as_infected_here():
    columns = estimate("cori", np.full(9, 10), imported=np.full(9, 4.0), generation=NEXT_DAY).columns
    posterior = gamma(1 + 7 * 6, scale=1 / (0.2 + 7 * 10))
    assert columns["rt"][-1] == pytest.approx(posterior.median())
    assert columns["p_growing"][-1] == pytest.approx(posterior.sf(1))


def test_the_prior_is_never_given_as_an_estimate():
    rt = estimate("cori", [50] * 30 + [0] * 60).columns["rt"]
    assert np.nanmax(rt[30:]) < 1
    assert np.isnan(rt[60:]).all()


def test_unknown_days_are_not_read_as_zeros():
    rt = estimate("cori", [100] * 40 + [np.nan] * 60 + [1000] * 30).columns["rt"]
    assert np.isnan(rt[40:104]).all()
    assert np.nanmax(rt[100:]) < 1.05
    assert rt[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("cases", "reason"), [([0] * 30, "no cases"), ([5, 6, 7], "too few")])
def test_it_says_why_there_is_no_estimate(cases, reason):
    assert estimate("cori", cases).reason.startswith(reason)
