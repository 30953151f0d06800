import os

import pytest

from rtcore.lake.prune import prune
from rtcore.lake.verify import verify
from rtcore.lake.writer import Writer
from tests.support.lakes import layout_of, make_project, write_run
from tests.support.tables import day


@pytest.fixture
def project(tmp_path):
    return make_project(tmp_path)


def test_superseded_runs_go_but_only_when_asked(project):
    superseded, published, other_date = write_run(project), write_run(project), write_run(project, day(50))
    layout = layout_of(project)
    assert [(item.path, item.why) for item in prune(layout, delete=False)] == [(superseded.folder, "superseded")]
    assert superseded.folder.exists()
    prune(layout, delete=True)
    assert layout.run_folders() == [other_date.folder, published.folder]
    assert verify(layout).problems == []


def test_a_writer_at_work_keeps_its_runs_and_raw_data(project):
    layout = layout_of(project)
    with Writer(layout.root) as writer:
        unfinished = layout.run("flu", day(1), writer.new_run_id())
        unfinished.mkdir(parents=True)
        os.utime(unfinished, (0, 0))
        write_run(project, writer=writer)
        write_run(project, writer=writer)
        unused = writer.raw("flu").path(writer.raw("flu").keep(b"not parsed yet"))
        assert prune(layout, delete=True) == []
    assert {unfinished, unused} < {item.path for item in prune(layout, delete=True)}


def test_trial_runs_and_unknown_writers_get_a_days_grace(project):
    trial = write_run(project, publish=False).folder
    layout = layout_of(project)
    unknown = layout.run("flu", day(1), "from-elsewhere")
    unknown.mkdir(parents=True)
    assert prune(layout, delete=False) == []
    for folder in (trial, unknown):
        os.utime(folder, (0, 0))
    assert {item.path for item in prune(layout, delete=True)} == {trial, unknown}
    assert len(list(layout.raw("flu").glob("?" * 64))) == 1, "a dated copy stays, though no run uses it"
