"""Read the shapes of a GeoJSON file."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rtcore.arrays import Floats
from rtcore.errors import InputError, SourceError
from rtcore.ingest.fetch import fetch
from rtcore.settings.config import is_url

# Parsed, it takes about ten times as much memory.
MOST_BYTES = 128 * 2**20

Polygon = list[Floats]
"""Its outer ring, then any holes."""


@dataclass(frozen=True)
class Feature:
    labels: dict[str, str]
    """Its id, under the key "", and each property that is text or a whole number."""
    polygons: list[Polygon]


def read_features(address: str) -> list[Feature]:
    """The polygons at a path or URL. Raises InputError, naming the cause."""
    try:
        data, shown = _downloaded(address) if is_url(address) else _fetched(address)
    except SourceError as error:
        raise InputError(f"boundaries: {error}") from None
    if len(data) > MOST_BYTES:
        raise InputError(
            f"boundaries: {shown} is larger than the limit of {MOST_BYTES // 2**20} MiB. Simplify its shapes: the map "
            "is only 2,000 points wide."
        )
    try:
        document = json.loads(data)
        if document["type"] == "Topology":
            raise InputError(f"boundaries: {shown} is TopoJSON. Convert it to GeoJSON.")
        members = [document] if document["type"] == "Feature" else document["features"]
        features = [Feature(_labels(one), found) for one in members if (found := _polygons(one.get("geometry") or {}))]
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"boundaries: {shown} is not a GeoJSON collection of features ({cause}).") from None
    if not features:
        raise InputError(f"boundaries: {shown} has no polygons.")
    return features


def _fetched(address: str) -> tuple[bytes, str]:
    fetched = fetch(address)
    assert fetched is not None
    return fetched.data, fetched.address


# A backfill draws a map for every date.
_downloaded = lru_cache(maxsize=1)(_fetched)


def _labels(feature: dict[str, Any]) -> dict[str, str]:
    values = {**(feature.get("properties") or {}), "": feature.get("id")}
    return {
        key: value if isinstance(value, str) else str(int(value))
        for key, value in values.items()
        if isinstance(value, str) or (type(value) in (int, float) and float(value).is_integer())
    }


def _polygons(geometry: dict[str, Any]) -> list[Polygon]:
    match geometry:
        case {"type": "GeometryCollection"}:
            return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
        case {"type": "Polygon" | "MultiPolygon" as kind}:
            polygons = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
            return [[_ring(ring) for ring in rings if ring] for rings in polygons if rings and len(rings[0]) >= 3]
    return []


def _ring(positions: list[list[float]]) -> Floats:
    ring = np.array([position[:2] for position in positions], float)
    if ring.shape[1:] != (2,) or not np.isfinite(ring).all():
        raise ValueError("a position is not a pair of numbers")
    return ring
