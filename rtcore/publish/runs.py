"""Decide whether a result is needed and safe, and write it to the lake."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rtcore.data.result import Basis, Result
from rtcore.errors import LakeError, SourceError
from rtcore.ingest.inputs import Inputs, recorded_settings
from rtcore.lake.catalog import Run, newest_run
from rtcore.lake.layout import RT, Layout, NewerFormatError, Product
from rtcore.lake.manifest import Coverage, Manifest, Outcome
from rtcore.lake.status import is_stale
from rtcore.lake.storage import StorageError
from rtcore.lake.writer import Draft, Writer
from rtcore.publish.index import refresh_index
from rtcore.publish.predictions import keep_real_time_predictions
from rtcore.publish.reading import check_reading, reading_of
from rtcore.publish.tables import refresh_tables

_SMALLEST_SHARE_OF_HISTORY = 0.8
_MOST_DAYS_LOST = 7


def previous_run(layout: Layout, inputs: Inputs, product: Product = RT) -> Run | None:
    """The newest sound result as of that date or before, once sure that the source is still whole and read alike.

    A damaged one is for a new run to replace.
    """
    try:
        run = newest_run(layout, inputs.dataset.name, product, until=inputs.as_of)
        if not run or not all((run.folder / name).is_file() for name in run.manifest.files):
            return None
    except (NewerFormatError, StorageError):
        raise
    except LakeError:
        return None
    check_reading(layout, run.manifest, inputs)
    _check_history(run, inputs)
    return run


def is_current(previous: Run, inputs: Inputs, figures: bool) -> bool:
    """Not if its data has gone stale since, which a result must say."""
    about = previous.manifest
    has_gone_stale = is_stale(about, inputs.as_of) and not is_stale(about, about.as_of)
    return about.fingerprint == inputs.fingerprint and (about.has_figures or not figures) and not has_gone_stale


def still_held(waiting: Sequence[Run], inputs: Inputs, figures: bool) -> Run | None:
    """The newest held run of that date or before, if it is whole and a new one would only repeat it."""
    earlier = [run for run in waiting if run.manifest.as_of <= inputs.as_of]
    run = max(earlier, key=lambda run: run.manifest.as_of, default=None)
    if run and is_current(run, inputs, figures) and all((run.folder / name).is_file() for name in run.manifest.files):
        return run
    return None


def _check_history(previous: Run, inputs: Inputs) -> None:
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


def manifest_of(inputs: Inputs, product: Product, **particulars: Any) -> Manifest:
    dataset = inputs.dataset
    return Manifest(
        product=product.label,
        dataset=dataset.name,
        title=dataset.label,
        simulated=dataset.simulated,
        credit=dataset.credit,
        licence=dataset.licence,
        as_of=inputs.as_of,
        settings=recorded_settings(dataset),
        source=inputs.source,
        other_sources=dict(inputs.other_sources),
        whole=inputs.known.whole,
        coverage=inputs.coverage,
        reading=reading_of(inputs.known, dataset),
        fingerprint=inputs.fingerprint,
        corrections=list(inputs.corrections),
        **particulars,
    )


def write_tables(writer: Writer, result: Result, inputs: Inputs) -> Draft:
    manifest = manifest_of(
        inputs,
        RT,
        last_report=result.last_report,
        max_age_days=result.max_age_days,
        replaces=result.replaces,
        held=result.held,
        run_id=result.run_id,
        assumptions=dict(result.assumptions),
        warnings=list(result.warnings),
        regions=_outcomes(result),
    )
    return writer.write_tables(manifest, result.tables)


def draw(writer: Writer, draft: Draft, write_report: Callable[[Path], list[str]]) -> Draft:
    """Add the figures and the report. What cannot be drawn is listed as missing, and the tables stand without it."""
    with writer.adding_to(draft) as folder:
        try:
            missing = write_report(folder)
        except OSError:
            raise
        except Exception as error:
            missing = [f"The report is missing ({type(error).__name__}: {error})."]
    return replace(draft, manifest=draft.manifest.model_copy(update={"missing": missing}))


def publish(
    writer: Writer, draft: Draft, product: Product, flow_run: Mapping[str, str], trial: bool, relist: bool = True
) -> Run:
    """Without `relist`, the front page is left to a result that is about to follow."""
    manifest = draft.manifest.model_copy(update={"flow_run": dict(flow_run), "trial": trial})
    run = writer.seal(replace(draft, manifest=manifest))
    if not trial and manifest.held is None:
        if product is RT:
            keep_real_time_predictions(writer, manifest)
        writer.publish(run, product)
        refresh_tables(writer.layout, manifest.dataset)
        if relist:
            refresh_index(writer.layout)
    return run


def _outcomes(result: Result) -> dict[str, dict[str, Outcome]]:
    outcomes: dict[str, dict[str, Outcome]] = {}
    rows = result.tables["standings"][["region", "method", "status", "reason"]].itertuples(index=False)
    for region, method, status, reason in rows:
        outcome = Outcome(estimated=status != "not_estimated", reason=reason if isinstance(reason, str) else None)
        outcomes.setdefault(region, {})[method] = outcome
    return outcomes
