"""Decide whether a result is needed and safe, and write it to the lake."""

import datetime as dt
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rtcore.errors import LakeError, SourceError
from rtcore.ingest import Copy
from rtcore.lake.catalog import Run, newest_run
from rtcore.lake.layout import RT, Layout, NewerFormatError
from rtcore.lake.manifest import Coverage, Manifest, Outcome
from rtcore.lake.writer import Writer
from rtcore.pipeline.snapshot import check_regions, cut
from rtcore.report.bundle import write_report
from rtcore.result import Basis, Provenance, Result
from rtcore.settings.dataset import Dataset
from rtcore.sources.counts import Counts
from rtcore.sources.web import public_address
from rtcore.version import code_hash

_SMALLEST_SHARE_OF_HISTORY = 0.8
_MOST_DAYS_LOST = 7


@dataclass(frozen=True)
class Inputs:
    """All that one result is computed from."""

    dataset: Dataset
    as_of: dt.date
    known: Counts
    source: Provenance
    coverage: Coverage
    fingerprint: str


def inputs_as_of(dataset: Dataset, copy: Copy, as_of: dt.date) -> Inputs:
    check_regions(copy.counts, (rule.region for rule in dataset.exclude), "exclude")
    known = cut(copy.counts, as_of)
    dates = known.table["date"]
    coverage = Coverage(first_date=dates.min().date(), last_date=dates.max().date(), reports=len(dates))
    # The as-of date counts only through what it lets in, so an unchanged source is unchanged tomorrow too.
    parts = [copy.source.sha256, str(known.vintage), str(coverage), recorded_settings(dataset), code_hash()]
    fingerprint = hashlib.sha256(json.dumps(parts).encode()).hexdigest()
    return Inputs(dataset, as_of, known, copy.source.with_history(known.vintage), coverage, fingerprint)


def recorded_settings(dataset: Dataset) -> dict[str, Any]:
    return dataset.model_dump(mode="json") | {"source": dataset.source and public_address(dataset.source)}


def previous_run(layout: Layout, dataset: str, as_of: dt.date) -> Run | None:
    """The newest sound result as of that date or before. A damaged one is for a new run to replace."""
    try:
        run = newest_run(layout, dataset, until=as_of)
        return run if run and all((run.folder / name).is_file() for name in run.manifest.files) else None
    except NewerFormatError:
        raise
    except LakeError:
        return None


def is_current(previous: Run, inputs: Inputs, figures: bool) -> bool:
    return previous.manifest.fingerprint == inputs.fingerprint and (previous.manifest.has_figures or not figures)


def check_history(previous: Run, inputs: Inputs) -> None:
    """Refuse a source that has lost much of what it had: it was probably cut short."""
    before, now = previous.manifest.coverage, inputs.coverage
    regions_before, regions_now = set(previous.manifest.regions), set(inputs.known.regions)
    given = Basis.GIVEN in (inputs.source.basis, previous.manifest.source.basis)
    if before is None or (given and not regions_before & regions_now):
        return
    if (
        now.reports < _SMALLEST_SHARE_OF_HISTORY * before.reports
        or len(regions_now) < _SMALLEST_SHARE_OF_HISTORY * len(regions_before)
        or (before.last_date - now.last_date).days > _MOST_DAYS_LOST
    ):
        raise SourceError(
            f"{inputs.source.address}: it has much less history than before, and may be cut short. It has "
            f"{_describe(now, regions_now)}; the result as of {previous.manifest.as_of} had "
            f"{_describe(before, regions_before)}. If that is right, run again with --force."
        )


def _describe(coverage: Coverage, regions: set[str]) -> str:
    return f"{coverage.reports:,} reports of {len(regions):,} regions, {coverage.first_date} to {coverage.last_date}"


def store(
    writer: Writer, result: Result, inputs: Inputs, flow_run: Mapping[str, str], *, figures: bool, publish: bool
) -> Run:
    dataset = result.dataset
    manifest = Manifest(
        product=RT.label,
        dataset=dataset.name,
        title=dataset.label,
        simulated=dataset.simulated,
        credit=dataset.credit,
        licence=dataset.licence,
        as_of=result.as_of,
        last_report=result.last_report,
        run_id=result.run_id,
        trial=not publish,
        flow_run=dict(flow_run),
        settings=recorded_settings(dataset),
        source=result.source,
        coverage=inputs.coverage,
        fingerprint=inputs.fingerprint,
        assumptions=dict(result.assumptions),
        warnings=list(result.warnings),
        regions=_outcomes(result),
    )
    run = writer.write_run(manifest, result.tables, lambda folder: write_report(result, folder, figures=figures))
    if publish:
        writer.publish(run, RT)
        writer.refresh_index()
    return run


def _outcomes(result: Result) -> dict[str, dict[str, Outcome]]:
    outcomes: dict[str, dict[str, Outcome]] = {}
    rows = result.tables["standings"][["region", "method", "status", "reason"]].itertuples(index=False)
    for region, method, status, reason in rows:
        outcome = Outcome(estimated=status != "not_estimated", reason=reason if isinstance(reason, str) else None)
        outcomes.setdefault(region, {})[method] = outcome
    return outcomes
