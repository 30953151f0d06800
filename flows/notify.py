"""Tell a webhook that a run failed."""

import os
from typing import Any

import requests
from prefect import Flow, State
from prefect.client.schemas.objects import FlowRun
from prefect.logging.loggers import flow_run_logger
from prefect.settings import get_current_settings

from rtcore.errors import InputError
from rtcore.settings.config import load_config

_TIMEOUT_SECONDS = 10


def notify_failure(flow: Flow[Any, Any], flow_run: FlowRun, state: State[Any]) -> None:
    """A webhook's address is its secret, so no message repeats it."""
    log = flow_run_logger(flow_run, flow)
    try:
        address = (
            os.environ.get("RTFLOW_FAILURE_WEBHOOK") or load_config(flow_run.parameters.get("config")).failure_webhook
        )
    except InputError:
        return
    if not address:
        return
    ui = get_current_settings().ui_url
    notice = {
        # `text` is the field that Slack, Mattermost and Teams show.
        "text": f"rtflow {flow.name} run '{flow_run.name}' ended {state.name}: {state.message}",
        "flow": flow.name,
        "flow_run_id": str(flow_run.id),
        "state": state.name,
        "url": f"{ui}/runs/flow-run/{flow_run.id}" if ui else None,
    }
    try:
        reply = requests.post(address, json=notice, timeout=_TIMEOUT_SECONDS)
    except requests.RequestException as error:
        log.warning("The failure webhook could not be reached (%s).", type(error).__name__)
        return
    if not reply.ok:
        log.warning("The failure webhook answered with status %s.", reply.status_code)
