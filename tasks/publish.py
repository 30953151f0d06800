"""Write results to the lake, and show them in the UI."""

from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.runtime import flow_run

from rtcore.data.result import Result
from rtcore.lake.catalog import Run
from rtcore.lake.layout import Product
from rtcore.lake.storage import Location
from rtcore.lake.writer import Draft, Writer
from rtcore.publish import runs
from rtcore.publish.review.releasing import carry_out
from rtcore.publish.revisions import write_revisions
from rtcore.report.artifacts import artifact_key, standings_rows, summary_markdown
from rtcore.settings.dataset import Dataset
from tasks.stage import stage

write_tables = stage("tables-{result.dataset.name}-{result.as_of}")(runs.write_tables)
publish_release = stage("release-{dataset}")(carry_out)


@stage("publish-{draft.manifest.dataset}-{draft.manifest.as_of}")
def publish_run(writer: Writer, draft: Draft, product: Product, trial: bool, relist: bool = True) -> Run:
    """Complete the run and, unless it is a trial, make it the published one."""
    about = {"id": str(flow_run.id), "name": str(flow_run.name), "flow": str(flow_run.flow_name)}
    return runs.publish(writer, draft, product, about, trial, relist)


@stage("artifacts-{result.dataset.name}")
def post_artifacts(result: Result, run: Run) -> None:
    """Show the standings, the overview and the warnings on the run's page."""
    # A key's newest artifact is what the UI shows for it, so a trial or a held run must not share the real one's.
    key = artifact_key(result.dataset.name) + ("-trial" if run.manifest.trial else "-held" if run.manifest.held else "")
    about = f"{result.dataset.name} as of {result.as_of}"
    create_markdown_artifact(summary_markdown(result, run.folder), key=f"{key}-summary", description=about)
    create_table_artifact(standings_rows(result), key=f"{key}-standings", description=about)


@stage("revisions-{dataset.name}")
def publish_revisions(writer: Writer, dataset: Dataset, figure: bool) -> list[Location]:
    """Set what was believed on each published date beside what is believed now."""
    return write_revisions(writer, dataset, figure)
