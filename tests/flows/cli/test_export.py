import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from rtcore import Lake
from rtcore.ingest.copies import Copies
from rtcore.ingest.inputs import inputs_as_of
from rtcore.lake.layout import RT
from rtcore.lake.writer import Writer
from rtcore.pipeline import IN_PROCESS, results
from rtcore.publish import runs
from rtcore.settings.dataset import Dataset
from tests.support.commands import rtflow as run_rtflow
from tests.support.hubs import task, weekly_counts, write_tasks


def publish(folder, later_by_days=0, disease="influenza"):
    table = weekly_counts().assign(date=lambda own: own["date"] + pd.Timedelta(days=later_by_days))
    table.to_csv(folder / "weeks.csv", index=False)
    read = {"region_column": "location", "count_column": "value", "counts": "new", "week_date": "end"}
    dataset = Dataset(name="own", source=str(folder / "weeks.csv"), disease=disease, completeness=[0.9], read=read)
    as_of = table["date"].max().date() + dt.timedelta(days=4)
    with Writer(folder / "lake") as writer:
        inputs = inputs_as_of(dataset, Copies(dataset, writer.raw("own")).newest(), as_of)
        (result,) = results(IN_PROCESS, [inputs], writer.new_run_id)
        runs.publish(writer, runs.write_tables(writer, result, inputs), RT, {}, trial=False)
    return folder / "lake"


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    return publish(tmp_path_factory.mktemp("export"))


def export(lake, tasks, out, *options):
    return CliRunner().invoke(
        rtflow, ["export", "own", *map(str, ["--lake", lake, "--hub", tasks, "--out", out, *options])]
    )


def test_it_holds_the_published_forecast_at_the_hubs_levels(lake, tmp_path):
    done = export(
        lake, write_tasks(tmp_path / "tasks.json", task(levels=[0.1, 0.5, 0.9])), tmp_path, "--model", "our-team"
    )
    assert "No forecast for the hub's location(s) 72" in done.stderr
    table = pd.read_csv(tmp_path / "2025-09-13-our-team.csv", dtype={"location": str})
    assert list(table) == ["reference_date", "target", "horizon", "location", "output_type", "output_type_id", "value"]
    assert table["horizon"].unique().tolist() == [-1, 0, 1, 2, 3]
    published = Lake(lake).read("forecasts", "own").query("quantile in [0.1, 0.5, 0.9]")
    assert table.query("horizon >= 0")["value"].tolist() == published["cases"].tolist()


@pytest.mark.parametrize(
    ("tasks", "options", "message"),
    [
        ([task("wk inc covid hosp")], [], "counts influenza cases, but"),
        ([task(), task("wk inc flu death")], [], "give --target"),
        ([task(locations=["AL", "CA"])], [], "ids such as AL and CA"),
        ([task(required=["US"])], [], "requires the location US"),
        ([task(levels=[0.001, 0.5])], [], "levels beyond"),
        ([task()], ["--reference-date", "2025-09-14"], "no round for 2025-09-14"),
        ([{"task_ids": {}}], [], "not a hub's tasks.json"),
        ([task("wk inc flu death")], [], "give --target"),
        ([task(levels=[])], [], "quantile levels must be numbers"),
        ([task(levels=["low", "high"])], [], "quantile levels must be numbers"),
        ([task()], ["--model", "team-a+b"], "--model"),
        ([task()], ["--model", "équipe-a"], "--model"),
    ],
)
def test_what_does_not_fit_is_refused(lake, tmp_path, tasks, options, message):
    done = export(lake, write_tasks(tmp_path / "tasks.json", *tasks), tmp_path / "out", *options)
    assert (done.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert message in done.stderr


@pytest.mark.parametrize(("hub", "disease"), [("covid", "covid"), ("flu", "influenza")])
def test_it_follows_the_real_hubs_tasks(data, tmp_path, hub, disease):
    tasks = data / "hubs" / hub / "tasks.json"
    assert export(publish(tmp_path, 7 * 18, disease), tasks, tmp_path).exit_code == 0
    table = pd.read_csv(tmp_path / "2026-01-17-rtflow-forecast.csv", dtype={"location": str})
    table = table.query(f"target == 'wk inc {hub} hosp' and output_type == 'quantile'")
    table = table.astype({"output_type_id": float})
    models = json.loads(tasks.read_text())["rounds"][0]["model_tasks"]
    (model,) = [one for one in models if f"wk inc {hub} hosp" in one["task_ids"]["target"]["optional"]]
    assert list(table) == [*model["task_ids"], "output_type", "output_type_id", "value"]
    for name, values in model["task_ids"].items():
        assert set(table[name]) <= set(values["optional"])
    weeks = (pd.to_datetime(table["target_end_date"]) - pd.to_datetime(table["reference_date"])).dt.days / 7
    assert (weeks == table["horizon"]).all()
    assert table.groupby(["location", "horizon"]).ngroups == 10
    for _, own in table.groupby(["location", "horizon"]):
        assert own["output_type_id"].tolist() == model["output_type"]["quantile"]["output_type_id"]["required"]
        assert own["value"].is_monotonic_increasing and own["value"].min() >= 0


def exported(lake, folder, *tasks):
    done = export(lake, write_tasks(folder / "tasks.json", *tasks), folder / "out")
    assert done.exit_code == 0, done.output
    (path,) = (folder / "out").iterdir()
    return pd.read_csv(path, dtype={"location": str})


def test_a_target_in_several_tasks_is_written_for_all_of_them(lake, tmp_path):
    assert set(exported(lake, tmp_path, task(locations=["01"]), task(locations=["06"]))["location"]) == {"01", "06"}


def test_it_gives_a_median_and_samples_by_origin_date_whatever_the_units_are_called(lake, tmp_path):
    own = task()
    own["task_ids"]["origin_date"] = own["task_ids"].pop("reference_date")
    own["target_metadata"][0]["target_units"] = "people admitted"
    own["output_type"]["median"] = {"is_required": True}
    own["output_type"]["sample"] = {"is_required": True, "output_type_id_params": {"max_samples_per_task": 20}}
    cell = exported(lake, tmp_path, own).query("location == '06' and horizon == 1")
    values = {kind: rows.set_index("output_type_id")["value"] for kind, rows in cell.groupby("output_type")}
    assert values["median"].item() == values["quantile"][0.5] and len(values["sample"]) == 20


def test_a_required_target_that_it_cannot_supply_is_named(lake, tmp_path):
    deaths = task("wk inc flu death")
    deaths["task_ids"]["target"] = {"required": ["wk inc flu death"]}
    done = export(lake, write_tasks(tmp_path / "tasks.json", task(), deaths), tmp_path, "--target", "wk inc flu hosp")
    assert done.exit_code == 2 and "requires the target wk inc flu death" in done.stderr


@pytest.mark.slow
def test_every_flusight_target_from_the_built_in_datasets(data, tmp_path):
    for name in ("us-flu", "us-flu-visits"):
        ran = run_rtflow(
            "run", name, "--mirror", data / "mirror", "--as-of", "2026-01-14", "--no-figures", cwd=tmp_path
        )
        assert ran.returncode == 0, ran.stderr
        options = ["--lake", tmp_path / "data_lake", "--hub", data / "hubs" / "flu" / "tasks.json", "--out", tmp_path]
        done = CliRunner().invoke(rtflow, ["export", name, *map(str, options)])
        assert done.exit_code == 0, done.output
    table = pd.read_csv(tmp_path / "2026-01-17-rtflow-forecast.csv", dtype={"location": str, "output_type_id": str})
    parts = dict(list(table.groupby(["target", "output_type"])))
    assert set(parts) >= {
        ("wk inc flu hosp", "quantile"),
        ("wk inc flu hosp", "sample"),
        ("wk flu hosp rate change", "pmf"),
        ("peak week inc flu hosp", "pmf"),
        ("peak inc flu hosp", "quantile"),
        ("wk inc flu prop ed visits", "quantile"),
    }
    assert not table.duplicated(list(table)[:-1]).any() and (table["value"] >= 0).all()
    for (target, kind), rows in parts.items():
        cells = rows.groupby(["location", "horizon"], dropna=False)["value"]
        assert rows["location"].nunique() >= 50
        if kind == "pmf":
            assert np.allclose(cells.sum(), 1, rtol=0, atol=1e-9)
        elif kind == "quantile":
            assert cells.is_monotonic_increasing.all()
        else:
            assert (cells.size() == 100).all()
        if "visits" in target:
            assert 0.01 < rows["value"].median() < 0.1
