"""Parameter types that shape the UI's form."""

from typing import Annotated, Any

from pydantic import Field

from rtcore.errors import InputError
from rtcore.settings.config import load_config


def _offer_datasets(schema: dict[str, Any]) -> None:
    """Offered, not enforced here: a run may name a settings file that declares others."""
    try:
        schema["enum"] = list(load_config().datasets)
    except InputError:
        # The run itself reports the fault in the settings.
        return


DatasetName = Annotated[str, Field(json_schema_extra=_offer_datasets)]
