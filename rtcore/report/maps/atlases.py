"""The places that have a tile map: where each tile stands, and the names and codes that it goes by.

A tile map shows no border, and so takes no side on a disputed one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rtcore.ingest.sources import demo, greek_places, india, us_states


@dataclass(frozen=True)
class Place:
    label: str
    names: Sequence[str]
    codes: Sequence[str] = ()
    number: str | None = None
    is_optional: bool = False
    """Left off the map where the data lacks it."""


@dataclass(frozen=True)
class Atlas:
    grid: str
    """A line for each row of tiles, with each place's key; a dot is a gap."""
    places: Mapping[str, Place]
    nation: Sequence[str] = field(default_factory=tuple)


_FIPS = {name: fips for fips, name in us_states.NAMES_BY_FIPS.items()}
_OTHER_US_NAMES = {
    "DC": ("Washington DC",),
    "VI": ("Virgin Islands", "United States Virgin Islands"),
    "MP": ("Commonwealth of the Northern Mariana Islands",),
}
UNITED_STATES = Atlas(
    """
    AK .  .  .  .  .  .  .  .  VT ME
    WA ID MT ND MN WI MI .  NY MA NH
    OR NV WY SD IA IL IN OH PA CT RI
    CA UT CO NE MO KY WV MD NJ .  .
    .  AZ NM KS AR TN VA DC DE .  .
    .  .  .  OK LA MS AL NC .  .  .
    HI .  .  TX .  .  GA SC .  .  .
    GU MP AS .  .  .  .  FL .  PR VI
    """,
    {
        code: Place(code, (name, *_OTHER_US_NAMES.get(code, ())), (code, f"US-{code}"), _FIPS[name], _FIPS[name] > "56")
        for code, name in us_states.NAMES_BY_POSTAL_CODE.items()
    },
    ("US", "USA", "United States"),
)

# In the order of their official numbers.
_GERMAN_STATES = {
    "SH": ("Schleswig-Holstein",),
    "HH": ("Hamburg",),
    "NI": ("Niedersachsen", "Lower Saxony"),
    "HB": ("Bremen",),
    "NW": ("Nordrhein-Westfalen", "North Rhine-Westphalia"),
    "HE": ("Hessen", "Hesse"),
    "RP": ("Rheinland-Pfalz", "Rhineland-Palatinate"),
    "BW": ("Baden-Württemberg", "Baden-Wuerttemberg"),
    "BY": ("Bayern", "Bavaria"),
    "SL": ("Saarland",),
    "BE": ("Berlin",),
    "BB": ("Brandenburg",),
    "MV": ("Mecklenburg-Vorpommern", "Mecklenburg-Western Pomerania"),
    "SN": ("Sachsen", "Saxony"),
    "ST": ("Sachsen-Anhalt", "Saxony-Anhalt"),
    "TH": ("Thüringen", "Thueringen", "Thuringia"),
}
GERMANY = Atlas(
    """
    .  SH MV .
    HB HH BB BE
    NW NI ST SN
    RP HE TH .
    SL BW BY .
    """,
    {
        code: Place(code, names, (code, f"DE-{code}"), str(number))
        for number, (code, names) in enumerate(_GERMAN_STATES.items(), 1)
    },
    ("DE", "Deutschland", "Germany", "Bundesgebiet"),
)

_OTHER_INDIAN_NAMES = {
    "AN": ("Andaman and Nicobar",),
    "DL": ("NCT of Delhi",),
    "DN": ("Dadra and Nagar Haveli",),
    "OR": ("Orissa",),
    "PY": ("Pondicherry",),
    "UT": ("Uttaranchal",),
}
_OTHER_INDIAN_CODES = {"CT": "CG", "DN": "DH", "OR": "OD", "TG": "TS", "UT": "UK"}
INDIA = Atlas(
    """
    .  JK LA .  .  .  .  .
    PB CH HP UT .  SK .  AR
    RJ HR DL UP BR WB AS NL
    .  GJ MP CT JH .  ML MN
    DD DN MH TG OR .  TR MZ
    .  GA KA AP .  .  .  .
    LD .  KL TN PY .  AN .
    """,
    {
        code: Place(
            code,
            (name, *_OTHER_INDIAN_NAMES.get(code, ())),
            [prefix + form for form in (code, _OTHER_INDIAN_CODES.get(code, code)) for prefix in ("", "IN-")],
            is_optional=code == "DD",
        )
        for code, name in india.NAMES.items()
        if code != "TT"
    },
    ("TT", "IN", "India"),
)

# The label, then names beside those of the built-in dataset.
_GREEK_REGIONS = {
    "GR-A": ("E. Mac.,\nThrace", "Ανατολική Μακεδονία και Θράκη", "East Macedonia and Thrace"),
    "GR-B": ("Central\nMacedonia", "Κεντρική Μακεδονία", "Kentriki Makedonia"),
    "GR-C": ("Western\nMacedonia", "Δυτική Μακεδονία", "West Macedonia", "Dytiki Makedonia"),
    "GR-D": ("Epirus", "Ήπειρος", "Ipeiros"),
    "GR-E": ("Thessaly", "Θεσσαλία", "Thessalia"),
    "GR-F": ("Ionian\nIslands", "Ιόνια Νησιά", "Ιόνιοι Νήσοι", "Ionia Nisia"),
    "GR-G": ("Western\nGreece", "Δυτική Ελλάδα", "West Greece", "Dytiki Ellada"),
    "GR-H": ("Central\nGreece", "Στερεά Ελλάδα", "Sterea Ellada"),
    "GR-I": ("Attica", "Αττική", "Attiki"),
    "GR-J": ("Pelo-\nponnese", "Πελοπόννησος", "Peloponnisos"),
    "GR-K": ("North\nAegean", "Βόρειο Αιγαίο", "Voreio Aigaio"),
    "GR-L": ("South\nAegean", "Νότιο Αιγαίο", "Notio Aigaio"),
    "GR-M": ("Crete", "Κρήτη", "Kriti"),
}
GREECE = Atlas(
    """
    .    GR-C GR-B GR-A .
    GR-F GR-D GR-E .    GR-K
    .    GR-G GR-H GR-I .
    .    GR-J .    .    GR-L
    .    .    .    GR-M .
    """,
    {
        code: Place(label, (greek_places.REGION_NAMES[code], *names), (code,))
        for code, (label, *names) in _GREEK_REGIONS.items()
    },
    ("GR", "Greece", "Ελλάδα"),
)

_UNIT_LABELS = {"Thessaloniki": "Thlk", "Thesprotia": "Thpr", "Corinthia": "Cnth"}
GREEK_UNITS = Atlas(
    """
    .         .          Florina           Pella     Kilkis       Serres     Drama     Xanthi   Rhodope
    .         Kastoria   Kozani            Imathia   Thessaloniki Chalkidiki Kavala    .        Evros
    Corfu     Ioannina   Grevena           Trikala   Pieria       .          .         .        .
    .         Thesprotia Arta              Karditsa  Larissa      .          .         .        Lesbos
    Lefkada   Preveza    Evrytania         Phthiotis Magnesia     .          .         .        Chios
    Kefalonia .          Aetolia-Acarnania Phocis    Boeotia      Euboea     .         .        Samos
    Zakynthos .          Achaea            Corinthia Attica       .          .         .        .
    .         Elis       Arcadia           Argolis   .            .          Cyclades  .        Dodecanese
    .         .          Messenia          Laconia   .            .          .         .        .
    .         .          .                 .         Chania       Rethymno   Heraklion Lasithi  .
    """,
    {
        name: Place(_UNIT_LABELS.get(name, name[:4]), (name, spelling))
        for units in greek_places.UNITS.values()
        for spelling, name in units.items()
    },
    GREECE.nation,
)

# Each country's names, its own first, by ISO 3166 code.
_EUROPEAN = (
    "IS Iceland, NO Norway, SE Sweden, FI Finland, EE Estonia, LV Latvia, LT Lithuania, IE Ireland, DK Denmark, "
    "NL Netherlands/The Netherlands, DE Germany, PL Poland, BE Belgium, LU Luxembourg, CZ Czechia/Czech Republic, "
    "SK Slovakia, FR France, AT Austria, HU Hungary, RO Romania, PT Portugal, ES Spain, IT Italy, SI Slovenia, "
    "HR Croatia, BG Bulgaria, GR Greece, MT Malta, CY Cyprus, GB United Kingdom/UK, CH Switzerland, LI Liechtenstein, "
    "BY Belarus, UA Ukraine, MD Moldova/Republic of Moldova, RS Serbia, BA Bosnia and Herzegovina, ME Montenegro, "
    "MK North Macedonia, AL Albania, XK Kosovo, TR Türkiye/Turkey"
)
_OUTSIDE_THE_EEA = "GB CH LI BY UA MD RS BA ME MK AL XK TR"
EUROPE = Atlas(
    """
    IS .  .  .  NO SE FI .
    .  .  .  .  .  .  EE .
    IE GB .  .  DK .  LV .
    .  .  NL DE PL LT BY .
    .  BE LU CZ SK UA .  .
    .  FR CH AT HU RO MD .
    PT ES LI SI HR RS BG .
    .  .  IT .  BA XK MK .
    .  .  .  .  ME AL GR TR
    .  .  MT .  .  .  .  CY
    """,
    {
        entry[:2]: Place(
            entry[:2], entry[3:].split("/"), (entry[:2],), is_optional=entry[:2] in _OUTSIDE_THE_EEA.split()
        )
        for entry in _EUROPEAN.split(", ")
    },
    ("EU", "EU/EEA", "Europe"),
)

DEMO = Atlas(
    """
    .   .   R05 R11 R12
    R08 R03 R06 R09 .
    R02 R01 R04 R10 .
    R07 .   .   .   .
    """,
    {region: Place("\n".join(name.rsplit(" ", 1)), (name,)) for region, name in demo.NAMES.items()},
)

ATLASES = (UNITED_STATES, GERMANY, INDIA, GREECE, GREEK_UNITS, EUROPE, DEMO)
