import json

import numpy as np
import pandas as pd
import pytest

from rtcore.errors import SourceError
from rtcore.ingest.copies import Copies
from rtcore.ingest.inputs import inputs_as_of
from rtcore.lake.raw import RawStore
from rtcore.publish.runs import previous_run
from rtcore.settings.config import load_config
from tests.support.lakes import layout_of, make_project, write_run
from tests.support.tables import day

CASES = np.random.default_rng(4).poisson(50, (2, 60))
WIDE = pd.DataFrame({"date": map(day, range(60)), "Ash": CASES[0], "Elm": CASES[1]})
LONG = WIDE.melt("date", var_name="region", value_name="positives")
CHANGED = {
    'count_column = "cases", not "positives"': LONG.rename(columns={"positives": "tests"}).assign(
        cases=LONG["positives"] // 9
    ),
    'counts = "cumulative", not "new"': LONG.assign(positives=LONG.groupby("region")["positives"].cumsum()),
    'shape = "wide-by-region", not "long"': WIDE,
    'date_column = "onset", not "date"': LONG.rename(columns={"date": "onset"}),
    'imported_column = "imported", not "none"': LONG.assign(imported=3),
}


@pytest.fixture
def project(tmp_path):
    make_project(tmp_path)
    LONG.to_csv(tmp_path / "cases.csv", index=False)
    return tmp_path


def previous(project, table, **read):
    table.to_csv(project / "cases.csv", index=False)
    dataset, layout = load_config(project / "rtflow.toml").dataset("flu").changed(read=read), layout_of(project)
    return previous_run(layout, inputs_as_of(dataset, Copies(dataset, RawStore(layout, "flu")).newest(), day(60)))


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "from an older release"])
def test_a_changed_reading_is_named(project, recorded):
    manifest = write_run(project).folder / "manifest.json"
    if not recorded:
        manifest.write_text(
            json.dumps({k: each for k, each in json.loads(manifest.read_text()).items() if k != "reading"})
        )
    for change, table in CHANGED.items():
        with pytest.raises(SourceError, match=f"reading has changed.*{change}.*--force"):
            previous(project, table)


def test_what_leaves_the_reading_alone_or_was_asked_for_passes(project):
    run = write_run(project)
    assert previous(project, LONG.rename(columns=str.upper).assign(deaths=1)[::-1]).folder == run.folder
    for change, read in (("count_column", "cases"), ("counts", "cumulative"), ("shape", "wide-by-region")):
        table = next(table for name, table in CHANGED.items() if name.startswith(f"{change} ="))
        assert previous(project, table, **{change: read}).folder == run.folder
