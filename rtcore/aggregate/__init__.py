"""Regions' series and estimates, gathered into the published tables."""
