"""Write results to the lake, and show them in the UI."""

import re
from pathlib import Path

from prefect import task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from rtcore.lake.catalog import Run
from rtcore.lake.writer import Writer
from rtcore.publishing import Inputs, store
from rtcore.report.artifacts import standings_rows, summary_markdown
from rtcore.result import Result
from rtcore.revisions import write_revisions
from rtcore.settings.dataset import Dataset


def this_flow_run() -> dict[str, str]:
    """For the manifest."""
    return {"id": str(flow_run.id), "name": str(flow_run.name), "flow": str(flow_run.flow_name)}


@task(task_run_name="publish-{result.dataset.name}-{result.as_of}", cache_policy=NO_CACHE, persist_result=False)
def publish_result(writer: Writer, result: Result, inputs: Inputs, figures: bool, publish: bool) -> Run:
    """Write the run's tables, figures and manifest, then publish it."""
    return store(writer, result, inputs, this_flow_run(), figures=figures, publish=publish)


@task(task_run_name="artifacts-{result.dataset.name}", cache_policy=NO_CACHE, persist_result=False)
def post_artifacts(result: Result, run: Run) -> None:
    """Show the standings, the overview and the warnings on the run's page."""
    # A key's newest artifact is what the UI shows for it, so a trial must not share the real one's.
    key = re.sub("[^a-z0-9]", "-", result.dataset.name) + ("-trial" if run.manifest.trial else "")
    about = f"{result.dataset.name} as of {result.as_of}"
    create_markdown_artifact(summary_markdown(result, run.folder), key=f"{key}-summary", description=about)
    create_table_artifact(standings_rows(result), key=f"{key}-standings", description=about)


@task(task_run_name="revisions-{dataset.name}", cache_policy=NO_CACHE, persist_result=False)
def publish_revisions(writer: Writer, dataset: Dataset, figure: bool) -> list[Path]:
    """Set what was believed on each published date beside what is believed now."""
    return write_revisions(writer, dataset, figure)
