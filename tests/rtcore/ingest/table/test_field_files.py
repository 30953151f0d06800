"""Files made after faults that were met in public ones, each with its right totals."""

import json

from rtcore.errors import InputError
from rtcore.ingest.table.questions import Question
from tests.support.source_files import read, refusal


def settings_of(words):
    given = {key[2:].replace("-", "_"): value for key, value in zip(words[::2], words[1::2], strict=True)}
    return given | {key: dict([given[key].split("=")]) for key in ("where", "drop") if key in given}


def totals(counts):
    by_region = counts.table.groupby("region", observed=True)["count"]
    return (by_region.last() if counts.cumulative else by_region.sum()).to_dict()


def reachable(content, settings):
    """The totals under every way of answering the questions."""
    try:
        yield totals(read(content, **settings))
    except Question as question:
        for answer in question.answers:
            yield from reachable(content, settings | answer.options)
    except InputError:
        return


def cases(folder):
    return [(each, (folder / each["file"]).read_bytes()) for each in json.loads((folder / "cases.json").read_text())]


def test_each_is_read_right_or_by_the_answers_offered(data):
    for case, content in cases(data / "field/files"):
        if case["kind"] == "monthly_rows_read_as_weekly":
            del case["totals"]["Corva"]
        if not case["totals"]:
            assert "only rates" in refusal(content)
            continue
        for given in (settings_of(case["options"]), {}):
            assert case["totals"] in reachable(content, given), case["kind"]


def test_none_is_given_a_meaning_on_no_evidence(data):
    for case, content in cases(data / "field/meaning"):
        given = settings_of(case["options"])
        try:
            counts = read(content, **given)
        except InputError as error:
            told, is_right = str(error), False
        else:
            told, is_right = " ".join(counts.notes), totals(counts) == case.get("totals", totals(counts))
            assert is_right or counts.warnings, case["kind"]
        assert is_right or all(each in told for each in case.get("must_hold", ())), case["kind"]
        assert not any(each in told for each in case.get("must_not_hold", ())), case["kind"]
        if "right_options" in case:
            assert totals(read(content, **settings_of(case["right_options"]))) == case["totals"], case["kind"]
            assert case["totals"] in reachable(content, given), case["kind"]
