import pytest

from flows.server import talking_to
from tests.support.lakes import make_project


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return make_project(tmp_path)


@pytest.fixture
def api(prefect_api):
    """Flows called in this process report to the real server."""
    with talking_to(prefect_api):
        yield prefect_api
