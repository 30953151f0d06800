"""Simulated files in each of DXY's layouts."""

import numpy as np
import pandas as pd

from rtcore.models.sir.curves import Start, shares

_PROVINCE = [f"province_{name}Count" for name in ("confirmed", "suspected", "cured", "dead")]
_CITY = [name.replace("province", "city") for name in _PROVINCE]
_PROVINCE_NAMES = ["provinceName", "provinceEnglishName", "province_zipCode"]
_CITY_NAMES = ["cityName", "cityEnglishName", "city_zipCode"]
_WORLD = ["continentName", "continentEnglishName", "countryName", "countryEnglishName"]
LAYOUTS = {
    11: ["provinceName", "cityName", *_PROVINCE, *_CITY, "updateTime"],
    15: [*_PROVINCE_NAMES, *_CITY_NAMES, *_PROVINCE, *_CITY, "updateTime"],
    19: [*_WORLD, *_PROVINCE_NAMES, *_PROVINCE, "updateTime", *_CITY_NAMES, *_CITY],
}
POPULATION, R0 = 100_000, 3.0


def update(time, confirmed, cured=0, dead=0, city="武汉 Wuhan", province="湖北省 Hubei"):
    """A city's row. Its province has twice its counts."""
    counts = [confirmed, 0, cured, dead]
    return {
        "updateTime": time,
        **dict(zip(_PROVINCE_NAMES, province.split(), strict=False)),
        **dict(zip(_PROVINCE, [2 * count for count in counts], strict=True)),
        **dict(zip(_CITY_NAMES, city.split(), strict=False)),
        **dict(zip(_CITY, counts if city else [], strict=False)),
    }


def dxy_file(updates, layout=15):
    return pd.DataFrame(updates[::-1]).reindex(columns=LAYOUTS[layout]).to_csv(index=False).encode("utf-8-sig")


def sir_outbreak(days=60):
    """Two updates a day of an SIR outbreak with `R0` among `POPULATION` people."""
    times = np.arange(2 * days) / 2
    infected, removed = (np.round(POPULATION * each) for each in shares(R0, 0.15, times, Start(0.01, 0.002)))
    stamps = pd.Timestamp("2020-01-24 08:00") + pd.to_timedelta(times, unit="D")
    return [
        update(str(stamp), active + gone, gone - gone // 20, gone // 20)
        for stamp, active, gone in zip(stamps, infected, removed, strict=True)
    ]
