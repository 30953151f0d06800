import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before anything imports Prefect.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
for name in ("RTFLOW_LAKE", "RTFLOW_MIRROR", "RTFLOW_CONFIG", "PREFECT_API_URL", "PREFECT_API_KEY"):
    os.environ.pop(name, None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which belongs to its publishers and is kept outside the repository."""
    folder = Path(os.environ.get("RTFLOW_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        reason = f"no real data at {folder}: set RTFLOW_TEST_DATA"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder.resolve()
