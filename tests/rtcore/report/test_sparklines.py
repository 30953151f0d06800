import numpy as np

from rtcore.report.sparklines import sparklines
from rtcore.report.view import View
from tests.support.results import made_up_result


def test_a_sparkline_is_logarithmic_clipped_and_broken_at_gaps():
    result = made_up_result({"A": 1.0}, days=6, methods=("systrom", "window"))
    result.tables["estimates"]["rt"] = [0.5, 1, 2, 9, np.nan, 0, *[1] * 6]
    assert sparklines(View(result)) == {"A": "M50 100 51 50 52 0 53 0M55 100h0"}
