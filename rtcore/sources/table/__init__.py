"""The general reader."""
