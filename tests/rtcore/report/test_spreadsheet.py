import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtcore.report.spreadsheet import spreadsheet_csv


def cells(frame):
    return list(csv.reader(io.StringIO(spreadsheet_csv(frame), newline="")))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
@pytest.mark.parametrize("formula", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", "  =1"])
def test_formulas_become_text(formula, dtype):
    frame = pd.DataFrame({formula: pd.Series([formula], dtype=dtype)})
    assert cells(frame) == [["'" + formula], ["'" + formula]]


def test_numbers_dates_and_blanks_stay_what_they_are():
    frame = pd.DataFrame(
        {
            "region": ["01001", None],
            "date": pd.to_datetime(["2021-06-16", None]),
            "reported": [-5914.0, np.nan],
            "rt": [0.1 + 0.2, 1e-9],
            "chosen": [True, False],
        }
    )
    assert spreadsheet_csv(frame) == (
        "region,date,reported,rt,chosen\n01001,2021-06-16,-5914,0.30000000000000004,true\n,,,1e-9,false\n"
    )


@given(st.lists(st.text('aΩ,;"\r\n=').map("x".__add__), max_size=5))
def test_text_cannot_leave_its_cell(names):
    frame = pd.DataFrame({"name": pd.Series(names, dtype=object), "n": 1})
    assert cells(frame) == [["name", "n"], *([name, "1"] for name in names)]


def test_a_long_table_is_whole():
    frame = pd.DataFrame({"n": np.arange(50_001), "name": ["a"] * 50_000 + ["b,c"]})
    assert pd.read_csv(io.StringIO(spreadsheet_csv(frame))).equals(frame)
