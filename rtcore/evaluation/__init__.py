"""Scoring the methods: against a known Rt, and against later reports."""
