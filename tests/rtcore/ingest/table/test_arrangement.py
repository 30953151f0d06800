"""What is inferred as of a day is what the table would have given on that day."""

import numpy as np
import pandas as pd
import pytest

from rtcore.errors import InputError
from rtcore.ingest.copies import Copies
from rtcore.ingest.inputs import inputs_as_of
from rtcore.lake.layout import Layout
from rtcore.lake.raw import RawStore
from rtcore.settings.dataset import Dataset
from tests.support.source_files import cells, day, expected, offered, read, series

RISE = [round(20 * 1.2**n) for n in range(15)]
WAVE = [*RISE, *np.random.default_rng(1).poisson(200, 40).tolist()]


@pytest.mark.parametrize("wide", [False, True])
def test_later_rows_do_not_settle_new_or_cumulative(wide):
    text = pd.DataFrame([WAVE], ["A"], map(day, range(len(WAVE)))).to_csv() if wide else series(WAVE)
    assert not read(text).cumulative
    assert {"counts": "new"} in offered(text, as_of=day(14))
    assert list(cells(read(text, as_of=day(14), counts="new")).values()) == RISE


def test_later_rows_do_not_settle_the_order_of_dates():
    text = "date,new_cases\n" + "".join(f"{day(n):%d/%m/%Y},5\n" for n in range(18, 40))
    assert {"date_order": "dmy"} in offered(text, as_of=day(25))
    assert cells(read(text, as_of=day(32))) == expected([5] * 15, shift=18)


def test_later_rows_neither_spoil_the_reading_nor_change_the_cadence():
    text = series(step=7) + f"{day(43)},3\n{day(44)},unknown\n"
    counts = read(text, as_of=day(42))
    assert (cells(counts), counts.period_days) == (expected(step=7), 7)


def test_a_run_reads_its_source_as_of_its_date(tmp_path):
    (tmp_path / "cases.csv").write_text(series(WAVE, "date,region,cases", "{date},A,{count}") + f"{day(50)},B,3\n")
    rule = {"region": "B", "start": day(50), "end": day(50)}
    dataset = Dataset(name="flu", source=str(tmp_path / "cases.csv"), exclude=[rule], read={"total": "B"})
    copies = Copies(dataset, RawStore(Layout(tmp_path / "lake"), "flu"))
    assert list(inputs_as_of(dataset, copies.as_of(day(45)), day(45)).known.regions) == ["A"]
    with pytest.raises(InputError, match="--counts"):
        copies.as_of(day(14))
