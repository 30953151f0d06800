"""How long `rtflow estimate` takes to refuse a simulated table of 1,000 columns: `python -m benchmarks.refusals`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import rtflow

_COLUMNS, _ROWS = 1000, 1000


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rng = np.random.default_rng(1)
    days = pd.date_range("2022-01-01", periods=_ROWS, name="date")
    places = pd.DataFrame(rng.poisson(40, (_ROWS, _COLUMNS)), days, [f"P{n}x" for n in range(_COLUMNS)])
    cases = places.add_prefix("cases ")
    yield "rival columns of counts", cases
    yield "monthly counts", cases[:120].set_axis(pd.period_range("2015-01", periods=120, freq="M", name="period"))
    yield "rates", (places / 7.3).round(2)
    yield "counts beside concentrations", places.assign(**{name: places[name] / 7.3 for name in places.columns[::2]})
    yield "new cases or totals", places.cumsum()[:12]
    yield "a bad cell", places.astype({"P999x": str}).replace({"P999x": {"40": "X"}})
    yield "repeated rows", places.set_axis(days[: _ROWS // 2].repeat(2))
    yield "no dates", cases.reset_index(drop=True)
    yield "rival columns of dates", pd.DataFrame({f"visit {n}": days + pd.Timedelta(days=n) for n in range(_COLUMNS)})
    labels = places.map(lambda count: f"class {count % 7}x").set_axis(days[: _ROWS // 4].repeat(4))
    yield "labels", labels.assign(cases=places["P0x"].to_numpy())


def main() -> None:
    print(f"Refusing a simulated table of {_COLUMNS:,} columns and up to {_ROWS:,} rows, start-up included")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for cause, table in tables():
            table.to_csv(folder / "table.csv")
            print(f"{cause:30} {rtflow('estimate', 'table.csv', folder=folder, exit_code=2)}")


if __name__ == "__main__":
    main()
