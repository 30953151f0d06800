"""News of a change: what counts as one, how it is worded, and who has been told."""
