import tomllib

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from tests.support.source_files import CASES, cells, day, read, series

TOTALS = np.cumsum(np.random.default_rng(1).poisson(40, 90))
FILES = {
    "long": series(header="date,state,state_name,cases,deaths", row="{date},01,Ash,{count},0\n{date},02,Elm,3,1"),
    "wide by region": series(header="week_start,North,South", row="{date},{count},{count}", step=7),
    "wide by date": pd.DataFrame([CASES, CASES], ["A", "B"], map(day, range(7))).to_csv(),
    "year and week": "year,week,cases\n" + "".join(f"2021,{n},{count}\n" for n, count in enumerate(CASES, 20)),
    "line list": "id,onset,reported\n"
    + "".join(f"{n},{day(n % 9):%d/%m/%Y},{day(n % 9 + n % 4)}\n" for n in range(40)),
    "totals with holes": series(TOTALS * (np.arange(90) % 7 < 5)),
}


@pytest.fixture
def inspect(tmp_path):
    def run(text, *options):
        (tmp_path / "a.csv").write_text(text)
        return CliRunner().invoke(rtflow, ["inspect", str(tmp_path / "a.csv"), *options])

    return run


def block(output):
    return tomllib.loads(output[output.index("[datasets.") :])["datasets"]["NAME"]["read"]


def test_it_shows_roles_samples_regions_dates_and_totals(inspect):
    lines = [" ".join(line.split()) for line in inspect(FILES["long"]).stdout.splitlines()]
    for line in (
        "state regions '01', '02'",
        "state_name regions' names 'Ash', 'Elm'",
        "cases counts '12', '3', '9'",
        "deaths not used '0', '1'",
        "01 2021-03-14 2021-03-20 7 1,593",
        "1,614 cases in 2 region(s), from 2021-03-14 to 2021-03-20.",
    ):
        assert line in lines


@pytest.mark.parametrize("name", FILES)
def test_its_block_gives_the_same_counts(inspect, name):
    inferred, fixed = read(FILES[name]), read(FILES[name], **block(inspect(FILES[name]).stdout))
    assert cells(fixed.as_of(None)) == cells(inferred.as_of(None))
    assert (fixed.regions, fixed.cumulative, fixed.reading) == (inferred.regions, inferred.cumulative, inferred.reading)


def test_its_block_keeps_the_options_given_and_outlasts_a_new_column(inspect):
    fixed = block(inspect(FILES["long"], "--drop", "state=02", "--since", "2021-03-15").stdout)
    assert read(FILES["long"].replace("deaths", "new_cases"), **fixed).table["count"].sum() == sum(CASES[1:])


def test_a_refusal_comes_with_the_columns(inspect):
    refused = inspect(FILES["long"].replace("deaths", "probable"))
    assert refused.exit_code == 2 and "--count-column probable" in refused.stderr
    assert "probable undecided '0', '1'" in " ".join(refused.stdout.split())
