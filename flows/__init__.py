"""Prefect flows, their deployments, and the `rtflow` command line."""

import os

# Prefect reads these as it is imported, and every process that it starts inherits them.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
