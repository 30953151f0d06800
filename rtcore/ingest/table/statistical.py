"""The files of statistical packages: R's and Stata's are read, and the others are named."""

import re
import warnings
from collections.abc import Mapping
from io import BytesIO
from typing import Any

import pandas as pd

from rtcore.errors import InputError

_R = rb"(RD[XAB][23]\n)?(X\n\x00|B\n[\x02\x03]\x00|A\r?\n[23]\r?\n\d)"
_STATA = rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"
_UNREAD = {
    rb"\$FL[23]": "an SPSS file. Save it as CSV, with File > Export",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": "a SAS file. Save it as CSV, with PROC EXPORT",
    rb"%PDF": "a PDF document, not a table. Export the table as CSV or xlsx",
}


def read_statistical(data: bytes) -> pd.DataFrame | None:
    """None for a file of any other kind."""
    for magic, advice in _UNREAD.items():
        if re.match(magic, data):
            raise InputError(f"it is {advice}.")
    for magic, read, name, export in (
        (_R, _read_r, "an R", "write.csv"),
        (_STATA, pd.read_stata, "a Stata", "export delimited"),
    ):
        if re.match(magic, data):
            try:
                with warnings.catch_warnings(action="ignore"):
                    return pd.DataFrame(read(BytesIO(data)))
            except Exception as error:  # neither library has an error of its own for a damaged file
                raise InputError(f"it is {name} file that cannot be read ({error}). Save it with {export}.") from None
    return None


def _read_r(file: BytesIO) -> pd.DataFrame:
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _days, "POSIXct": _times}
    is_workspace = file.getvalue().startswith(b"RD")
    found = (rdata.read_rda if is_workspace else rdata.read_rds)(file, constructor_dict=classes)
    frames = [each for each in (found.values() if is_workspace else [found]) if isinstance(each, pd.DataFrame)]
    if len(frames) != 1:
        raise ValueError(f"it holds {len(frames)} data frames, not one")
    return frames[0].rename(columns=str).reset_index(drop=True)


def _days(days: Any, _attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(pd.Series(days).astype(float), unit="D").to_numpy()


def _times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    # With no zone, R shows a time in the reader's own, and midnight east of UTC would fall a day early here.
    if not (zone := next(iter(attributes.get("tzone", ())), "")):
        raise ValueError("its times have no time zone, so their days are unknown")
    moments = pd.to_datetime(pd.Series(seconds).astype(float), unit="s", utc=True)
    return moments.dt.tz_convert(str(zone)).dt.tz_localize(None).to_numpy()
