"""Estimators and simulators: arrays in, arrays out."""
