"""What `cori` and `renewal` share: the quantile that each column holds, and their assumption in words."""

from rtcore.settings.diseases import presets
from rtcore.settings.model import ModelSettings

RT_LEVELS = {
    "rt": 0.5,
    "low_50": 0.25,
    "high_50": 0.75,
    "low_90": 0.05,
    "high_90": 0.95,
    "low_95": 0.025,
    "high_95": 0.975,
}


def generation_phrase(settings: ModelSettings) -> str:
    phrase = f"generation interval of {settings.generation}"
    if settings.disease_is_assumed:
        return f"COVID-19's {phrase} (for another disease, give --disease or --generation)"
    return f"{presets()[settings.disease].name}, {phrase}" if settings.disease else phrase
