"""Observation models: how a report scatters around what is expected of it. One small class for each kind."""
