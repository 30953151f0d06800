"""Thin Prefect tasks, one module for each stage. The work itself is in `rtcore`."""
