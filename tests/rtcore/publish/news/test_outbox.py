import multiprocessing
import os

import pytest

from rtcore.errors import LakeError
from rtcore.lake.writer import Writer
from rtcore.publish.news.outbox import Outbox
from rtcore.settings.dataset import Dataset
from tests.support.lakes import layout_of, make_project, write_run
from tests.support.tables import day

FLU = Dataset(name="flu")


def delivered(lake, recipients, refusing=(), meanwhile=lambda: None):
    got = []

    def deliver(recipient, changes):
        meanwhile()
        got.extend((recipient, change.kind) for change in changes if recipient not in refusing)
        return recipient not in refusing

    with Writer(lake) as writer:
        Outbox(writer, FLU).send(recipients, deliver)
    return got


@pytest.fixture(params=["disk", "bucket"])
def lake(request, tmp_path):
    """With the news that its source is stale."""
    project = make_project(tmp_path, lake=request.getfixturevalue("bucket") if request.param == "bucket" else None)
    with Writer(layout_of(project).root) as writer:
        Outbox(writer, FLU).add_news_of(write_run(project, writer=writer), None, day(90))
    return layout_of(project).root


def test_each_recipient_is_told_once_and_a_corrected_address_gets_what_it_missed(lake):
    assert delivered(lake, ["good", "mistyped"], refusing=["mistyped"]) == [("good", "stale")]
    assert delivered(lake, ["good", "corrected"]) == [("corrected", "stale")]
    assert delivered(lake, ["good", "corrected", "new"]) == []


def test_of_two_runs_at_once_only_one_sends(lake):
    second = []
    assert delivered(lake, ["desk"], meanwhile=lambda: second.append(delivered(lake, ["desk"]))) == [("desk", "stale")]
    assert second == [[]]


@pytest.mark.parametrize("lake", ["disk"], indirect=True)
def test_a_run_that_dies_while_sending_leaves_the_news_to_the_next(lake):
    dying = multiprocessing.get_context("fork").Process(
        target=delivered, args=(lake, ["desk"], (), lambda: os._exit(9))
    )
    dying.start()
    dying.join()
    assert (dying.exitcode, delivered(lake, ["desk"])) == (9, [("desk", "stale")])


@pytest.mark.parametrize("lake", ["disk"], indirect=True)
def test_a_damaged_record_names_its_fix(lake):
    (lake / "news" / "flu.json").write_text("{")
    with pytest.raises(LakeError, match=r"flu\.json is damaged\. Remove it"):
        delivered(lake, ["desk"])
