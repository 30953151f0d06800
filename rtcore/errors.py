"""Failures that rtflow expects. Each message names the cause and, where there is one, the fix."""


class RtflowError(Exception):
    """An expected failure: shown to the user without a traceback."""


class InputError(RtflowError, ValueError):
    """A file, option or setting that cannot be used as given."""


class SourceError(RtflowError):
    """A source could not be fetched, or what it sent cannot be trusted."""


class SourceUnavailableError(SourceError):
    """A passing fault of a source: trying again may help."""

    def __init__(self, message: str, retry_after_seconds: float | None = None) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds


class LakeError(RtflowError):
    """The lake cannot be read or written as asked."""
