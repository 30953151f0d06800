import numpy as np
import pandas as pd

from rtcore.report.rows import LEVELS, intervals


def test_each_quantile_goes_to_its_own_report_whatever_the_order_of_the_rows():
    rows = [("b", 0.95, 9), ("a", 0.5, 2), ("b", 0.1, 99), ("b", 0.15 + 0.1, 6), ("a", 0.05, 1), ("b", 0.5, 7)]
    table = pd.DataFrame(rows, columns=["region", "quantile", "value"])
    found = intervals(table.assign(date=pd.Timestamp("2024-01-07"), days_covered=7)).set_index("region")[list(LEVELS)]
    np.testing.assert_array_equal(found.loc["a"], [1, np.nan, 2, np.nan, np.nan])
    np.testing.assert_array_equal(found.loc["b"], [np.nan, 6, 7, np.nan, 9])
