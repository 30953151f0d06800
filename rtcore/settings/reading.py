"""Overrides for what the table reader would otherwise infer."""

from rtcore.settings.base import Settings


class ReadSettings(Settings):
    """Each field is a key under `[datasets.NAME.read]` and an option of `rtflow estimate`."""
