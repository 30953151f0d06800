"""One module for each kind of figure. Nothing here uses pyplot or changes matplotlib's settings."""
