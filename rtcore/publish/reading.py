"""Notice when a dataset's table would be read otherwise than it was for the last published result."""

from rtcore.data.counts import Counts
from rtcore.errors import RtflowError, SourceError
from rtcore.ingest.inputs import Inputs
from rtcore.ingest.parsing import infers, parse
from rtcore.ingest.table.questions import toml
from rtcore.ingest.table.vocabulary import fold
from rtcore.lake.layout import Layout
from rtcore.lake.manifest import Manifest
from rtcore.lake.raw import RawStore
from rtcore.lake.storage import StorageError
from rtcore.settings.dataset import Dataset
from rtcore.settings.reading import NO_COLUMN, ReadSettings

Reading = dict[str, str | list[str]]

_OF_THE_COUNTS = ("shape", "count_column", "counts")
_OF_THE_REST = (
    "date_column",
    "region_column",
    "imported_column",
    "vintage_column",
    "cadence",
    "denominator_column",
    "flow_column",
    "limit_column",
    "site_column",
)
# Dates that are now spelt in a way that needs none of these have not changed their meaning.
_WHERE_BOTH_HAVE_ONE = ("date_order", "weeks", "week_date")


def reading_of(counts: Counts, dataset: Dataset) -> Reading | None:
    """None where the parser knows its source's layout."""
    if not infers(dataset) or counts.reading is None:
        return None
    return {**counts.reading, "counts": "cumulative" if counts.cumulative else "new"}


def check_reading(layout: Layout, previous: Manifest, inputs: Inputs) -> None:
    """Raises SourceError for a change that the dataset's own `read` settings did not ask for."""
    now, given = reading_of(inputs.known, inputs.dataset), inputs.dataset.read
    before = now and (previous.reading or _read_again(layout, previous))
    if not now or not before or (given.shape and given.shape != before["shape"]):
        return
    # A backfill reads ever more rows of one file, and the later ones may be the first with a region or an import.
    keys = [*_OF_THE_COUNTS, *(() if previous.source.sha256 == inputs.source.sha256 else _OF_THE_REST)]
    keys += [key for key in _WHERE_BOTH_HAVE_ONE if key in now and key in before]
    pairs = {key: (before.get(key, NO_COLUMN), now.get(key, NO_COLUMN)) for key in keys if not getattr(given, key)}
    changes = [f"{key} = {toml(new)}, not {toml(old)}" for key, (old, new) in pairs.items() if _differ(old, new)]
    if changes:
        raise SourceError(
            f"{inputs.source.address}: its reading has changed since the result as of {previous.as_of}. It would now "
            f"be read with {'; '.join(changes)}. Check it with `rtflow inspect`. Then state the true reading under "
            f"[datasets.{inputs.dataset.name}.read], or run again with --force."
        )


def _differ(old: object, new: object) -> bool:
    return fold(str(old).casefold()) != fold(str(new).casefold())


def _read_again(layout: Layout, previous: Manifest) -> Reading | None:
    """For a manifest that does not record its reading. None if its copy is gone, or can no longer be read."""
    if previous.settings.get("parser") != "table":
        return None
    dataset = Dataset(name=previous.dataset, read=ReadSettings(**previous.settings.get("read", {})))
    try:
        data = RawStore(layout, previous.dataset).load(previous.source.sha256)
        return reading_of(parse(data, dataset, previous.source.address, previous.as_of), dataset)
    except StorageError:
        raise
    except RtflowError:
        return None
