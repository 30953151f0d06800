"""The kinds of signal."""

from typing import Literal, get_args

SignalKind = Literal["count", "rate", "share", "positivity", "wastewater", "occupancy"]
SIGNAL_KINDS: tuple[str, ...] = get_args(SignalKind)

MAIN = "main"
"""The main signal's name in the tables."""

COUNTED = {
    "count": "cases",
    "rate": "rates",
    "share": "shares",
    "positivity": "positivity rates",
    "wastewater": "wastewater levels",
    "occupancy": "occupied beds",
}
"""What each kind's values are called, unless the dataset says."""
