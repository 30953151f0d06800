"""The lake: the only code that knows its paths and schemas."""
