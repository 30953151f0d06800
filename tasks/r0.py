"""The stages of the R0 flow."""

import re

from prefect import task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE

from rtcore.lake.catalog import Run
from rtcore.lake.raw import RawStore
from rtcore.lake.writer import Writer
from rtcore.publishing import Inputs
from rtcore.r0.fitting import Fit, fit_scenario, full_table
from rtcore.r0.publishing import store, updates_of
from rtcore.r0.result import R0Result
from rtcore.r0.scenario import Scenario
from rtcore.sources.dxy import Updates
from tasks.publish import this_flow_run


@task(task_run_name="updates-{inputs.dataset.name}", cache_policy=NO_CACHE, persist_result=False)
def read_updates(inputs: Inputs, raw: RawStore) -> Updates:
    """The confirmed, cured and dead at every update."""
    return updates_of(inputs, raw)


@task(task_run_name="fit-{scenario.name}", cache_policy=NO_CACHE, persist_result=False)
def fit(scenario: Scenario) -> Fit:
    """Fit the SIR model to one scenario. It touches no files, so it can run on any worker."""
    return fit_scenario(scenario)


@task(task_run_name="publish-r0-{result.dataset.name}", cache_policy=NO_CACHE, persist_result=False)
def publish_r0(writer: Writer, result: R0Result, inputs: Inputs, figures: bool, publish: bool) -> Run:
    """Write the run's tables, figures and manifest, publish it, and show its summaries in the UI."""
    run = store(writer, result, inputs, this_flow_run(), figures=figures, publish=publish)
    rows = full_table(result.fits)[["scenario", "r0_mean", "r0_low_95", "r0_high_95", "assumptions"]].round(2)
    create_table_artifact(
        {column: rows[column].tolist() for column in rows.columns},
        key=re.sub("[^a-z0-9]", "-", result.dataset.name) + ("-r0" if publish else "-trial-r0"),
        description=f"R0 for {result.dataset.name} as of {result.as_of}",
    )
    return run
