"""Results made up directly as tables, so that a test of the report can choose every value."""

import datetime as dt

import numpy as np
import pandas as pd
from scipy.stats import norm

from rtcore.data.result import Basis, Posteriors, Provenance, Result
from rtcore.data.schemas import SCHEMAS
from rtcore.settings.dataset import Dataset

LAST_DAY = dt.date(2021, 8, 16)
SD = 0.05
AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    '"><img src="missing.png" onerror=alert(1)>',
    r"$\frac{1}{$ & --> {{ 7*7 }}",
    "../../outside",
    "a/b",
    "North",
    "north",
    "=1+1",
    "[link](page.html) | **bold**",
    "Ανατολική Μακεδονία και Θράκη",
    "武汉市",
]


def table(name, rows=()):
    """A table with every column of its schema, from a frame or from dicts that give some of them."""
    frame = pd.DataFrame(rows).reindex(columns=SCHEMAS[name].names)
    for field in SCHEMAS[name]:
        if str(field.type).startswith("date"):
            frame[field.name] = pd.to_datetime(frame[field.name])
    return frame


def made_up_result(latest, *, days=60, names=None, totals=(), as_of=LAST_DAY, warnings=(), **settings):
    """`latest` gives each region's newest Rt, or None for a region with no cases. Later ones are larger."""
    dataset = Dataset(**{"name": "test", "title": "Testland", "methods": ("systrom",)} | settings)
    dates = pd.date_range(end=LAST_DAY, periods=days)
    ids = list(latest)
    regions = pd.DataFrame({"region": ids, "region_name": [(names or {}).get(id_, id_) for id_ in ids]})
    grid = regions.merge(pd.DataFrame({"date": dates}), how="cross")
    wave = np.tile(np.sin(np.arange(1 - days, 1) / 15), len(ids))
    rt = np.repeat(np.array(list(latest.values()), dtype=float), days) * (1 + 0.2 * wave)
    cases = np.round(np.repeat(100 + np.arange(len(ids)), days) * (2 + wave)) * np.isfinite(rt)
    one_method = grid.assign(cases=cases, **_summaries(rt), provisional=grid["date"] >= dates[-3:][0])
    estimates = pd.concat([one_method.assign(method=name) for name in dataset.methods], ignore_index=True)
    tables = {
        "cases": table("cases", grid.assign(reported=cases, cases=cases, smoothed=cases, days_covered=1)),
        "quality": table("quality"),
        "sigma_sweep": table("sigma_sweep"),
        "estimates": table("estimates", estimates.assign(run_id="run-1")),
        "standings": _standings(estimates[estimates["date"] == dates[-1]], totals),
        "periods": table("periods"),
        "forecasts": table("forecasts"),
    }
    return Result(
        dataset=dataset,
        as_of=as_of,
        last_report=LAST_DAY,
        run_id="run-1",
        source=Provenance("cases.csv", "0" * 64, Basis.GIVEN),
        tables=tables,
        assumptions=dict.fromkeys(dataset.methods, "serial interval 7 days"),
        warnings=tuple(warnings),
    )


def add_everything(result):
    """Give a result's first region a sweep, a repair, periods, a forecast, posteriors and revisions."""
    rows = result.tables["estimates"]
    region, method = rows["region"].iloc[0], result.dataset.methods[0]
    rows = rows[(rows["region"] == region) & (rows["method"] == method)]
    dates, whose = list(rows["date"]), {"method": method, "region": region}
    sigmas = np.arange(1, 21) / 20
    sweep = {"sigma": sigmas, "log_likelihood": -900 - 400 * (sigmas - 0.25) ** 2, "chosen": sigmas == 0.25}
    periods = [
        whose | {"period": name, "start": start, "end": end, "rt": rt, "low_90": rt - 0.1, "high_90": rt + 0.1}
        for name, start, end, rt in [("Open", dates[0], dates[4], 1.31), ("Lockdown", dates[5], dates[9], 0.87)]
    ]
    forecast = [
        whose | {"date": dates[-1] + pd.Timedelta(days=ahead), "quantile": level, "cases": 150 + 100 * level}
        for ahead in range(1, 15)
        for level in (0.05, 0.25, 0.5, 0.75, 0.95)
    ]
    revised = {
        f"{name}_{when}": rows[name] + shift
        for name in ("rt", "low_90", "high_90")
        for when, shift in (("then", 0.1), ("now", 0))
    }
    repair = {"region": region, "date": dates[6], "kind": "negative_correction", "detail": "a fall of 12"}
    result.tables.update(
        sigma_sweep=table("sigma_sweep", whose | sweep | {"pooled": True}),
        quality=table("quality", [repair]),
        periods=table("periods", periods).assign(days_estimated=5),
        forecasts=table("forecasts", forecast).assign(days_covered=1, value=lambda own: own["cases"]),
        revisions=table("revisions", rows.assign(as_of=rows["date"], **revised)),
    )
    grid = np.arange(1201) / 100
    mass = norm.pdf(grid, rows["rt"].to_numpy()[:, None], SD) / 100
    result.posteriors[region] = Posteriors(rows["date"].to_numpy("datetime64[D]"), grid, mass)
    return result


def with_grounds(result):
    """The first region's estimate is borrowed, and no region's reports say much about the last week."""
    standings = result.tables["standings"]
    result.tables["standings"] = standings.assign(
        informed_until=standings["date"] - pd.Timedelta(days=7), borrowed=standings["region"] == standings["region"][0]
    )
    return result


def _summaries(rt):
    bounds = {
        f"{end}_{level}": rt + sign * SD * norm.ppf(0.5 + level / 200)
        for level in (50, 90, 95)
        for end, sign in (("low", -1), ("high", 1))
    }
    status = np.where(np.isnan(rt), "not_estimated", "ok")
    return {"rt": rt, **bounds, "p_growing": norm.cdf((rt - 1) / SD), "status": status}


def _standings(rows, totals):
    p, unknown = rows["p_growing"], rows["rt"].isna()
    trends = ["not_estimated", "growing", "likely_growing", "not_changing", "likely_declining"]
    controls = ["not_estimated", "likely_under_control", "likely_not_under_control"]
    rows = rows.assign(
        is_total=rows["region"].isin(totals),
        date=rows["date"].mask(unknown),
        cases_last_7_days=7 * rows["cases"],
        trend=np.select([unknown, p > 0.9, p > 0.75, p > 0.25, p > 0.1], trends, "declining"),
        control=np.select([unknown, rows["high_90"] <= 1, rows["low_90"] >= 1], controls, "uncertain"),
        reason=np.where(unknown, "no cases", None),
    )
    return table("standings", rows.reset_index(drop=True))
