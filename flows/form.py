"""Parameter types that shape the UI's form."""

from contextlib import suppress
from typing import Annotated, Any

from pydantic import GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue

from rtcore.errors import InputError
from rtcore.settings.config import load_config


class _OfferDatasets:
    """Offered, not enforced here: a run may name a settings file that declares others."""

    def __get_pydantic_json_schema__(self, core_schema: Any, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        schema = handler(core_schema)
        # The run itself reports a fault in the settings.
        with suppress(InputError):
            schema["enum"] = list(load_config().datasets)
        return schema


DatasetName = Annotated[str, _OfferDatasets()]
