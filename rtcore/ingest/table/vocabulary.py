"""What the words in a header tell about its column. Words are compared as `fold` leaves them."""

import re
import unicodedata
from enum import Enum, auto
from functools import cache, lru_cache


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation: 'NewCases (Ä)' becomes 'new cases a'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("%", " percent ")
    if spaced.isascii():
        return " ".join(re.findall("[a-z0-9]+", spaced.lower()))
    letters = (each for each in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


@cache
def word_set(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


@lru_cache(maxsize=2**14)
def words(name: str) -> frozenset[str]:
    """A name's words. Known ones that are run together, as in 'countryname' and 'age90', are set apart."""
    return frozenset(part for word in fold(name).split() for part in _parts(word) or [word])


def _parts(word: str) -> list[str]:
    if word in KNOWN or word.isdecimal():
        return [word]
    for cut in range(2, len(word) if len(word) < 30 else 0):
        if word[:cut] in _JOINABLE and (rest := _parts(word[cut:])) and (rest[0] in _JOINABLE or rest[0].isdecimal()):
            return [word[:cut], *rest]
    return []


def has(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


DATE = word_set("date dates day datum meldedatum fecha data jour time timestamp datetime ημερομηνία дата onset")
WEEK = word_set("week weeks wk weekly isoweek epiweek yearweek mmwr woche kw semana semaine εβδομάδα")
EPI_WEEK = word_set("epiweek epi mmwr cdc epidemiological epidemiológica epidemiológicas epidemiológico")
YEAR = word_set("year yr isoyear epiyear jahr año anio ano année anno έτος")
MONTH = word_set("month monat mes mois mese μήνας")
DAY = word_set("day tag día jour giorno ημέρα")
START = word_set("start starting begin beginning commencing from")
END = word_set("end ending ended to")
VINTAGE = frozenset({"as of", "asof", "as of date", "vintage", "issue", "version"})
UPDATED = word_set("update updated modified exported extracted downloaded birth dob born")
STORED = word_set("created entered stored loaded release released issued published")
PERIOD = word_set("period periodid periode periodo pe")

CASES = word_set(
    "cases case confirmed positive positives incidence infections infected detections probable suspected newcases "
    "totalcases confirm fälle faelle fallzahl neuinfektionen casos confirmados cas casi positivi gevallen "
    "κρούσματα κρουσμάτων случаи случаев"
)
ANY_COUNT = word_set("count counts n i value values observation number freq frequency anzahl aantal αριθμός new")
SURELY_COUNTS = ANY_COUNT - word_set("n i number αριθμός")
NEW = word_set("new daily weekly incident incidence inc neu neue nuevos novos nouveaux nuovi νέα newcases")
CUMULATIVE = word_set(
    "cumulative cumul cum cumsum accumulated running kumulativ kumuliert acumulados acumulado cumulés "
    "αθροιστικά σωρευτικά"
)
TOTAL = word_set("total totals totalcases tot sum subtotal gesamt summe insgesamt totale totaal σύνολο всего")
PLAIN_CASES = word_set("cases case confirmed count of number fälle faelle casos cas casi κρούσματα")
IMPORTED = word_set(
    "imported imports import importation importations importado importados importiert importierte importé importés "
    "importato importati εισαγόμενα εισαγόμενο"
)
ABROAD = word_set("overseas abroad travel")
LOCAL = word_set(
    "local locally locales locaux locale lokal domestic autochthonous autochthon autochtone autóctono autóctonos "
    "autóctone indigenous εγχώρια εγχώριο"
)
NO = word_set("0 n no f false nein nee non não όχι нет")
PERSON = word_set("case patient person subject fall caso paciente cas")
ELSEWHERE = word_set("travel travelled visited contact exposure infection acquired birth origin destination source")
OTHER_MEASURE = word_set(
    "deaths death dead died deceased fatalities recovered recoveries cured discharged active tests test "
    "tested negative hospitalized hospitalised hospitalizations hospitalisations hospital admissions icu "
    "vaccinated vaccinations doses todesfälle muertes óbitos décès deceduti θάνατοι"
)
# Beside their like they head measures, though some are too short to tell what one column holds.
MEASURE_MARKS = word_set(
    "conf pos neg inf susp hosp adm rec recov dec decd def fall ob obit obito onsets ill sick notified notifications "
    "reported erkrankte infizierte genesene verstorbene tote fallecidos defunciones contagios recuperados mortes "
    "morts morti decessi contagi guariti doden overleden besmettingen zgony döda døde смерти 死亡 "
    "days weeks months years period onset"
)
CONCENTRATION = word_set("concentration copies viral")
RATE = CONCENTRATION | word_set(
    "rate rates percent percentage pct perc prop proportion ratio share positivity 100k 100000 million "
    "capita inzidenz tasa taux ποσοστό"
)
# Parts of words, since German and Japanese set none apart.
_RATE_STEMS = re.compile(
    r"inzidenz|inciden[czst]i?[ae]\b(?<!incidence)|prevalen|pravalenz|quote\b|einwohner|inhabitant|habitant|abitanti"
    r"|\b100 ?000|[率]|10万|\b(per|pro|por|pour|je|ανα) (?!day|week|tag|dia|region|jour|woche|semana)"
    r"|\Brate\b(?<![aeiou]rate)|100k|\bper\d|\b(7|14) (days?|tage)\b"
)
_WEEK_STEMS = re.compile(
    r"week|woche|seman|semain|settiman|setman|saptam|tyd[zen]|tyzd|tjed|veck|viikk|hafta|minggu|tuan\b|недел|тиж|"
    r"εβδομ|[周週]|\b(u[kg]e|het|se|sem|kw|wk)\b"
)
_REPORT_STEMS = re.compile(r"report|notif|meld|confirm|declar|regist|receiv|publi|rapport|δηλωσ|公表|報告|报告|確定")
_OUTCOME_STEMS = re.compile(
    r"death|died|dead|deces|obito|muerte|fallec|sterbe|\btod|discharg|entlass|recover|recuper|outcome|birth|"
    r"admi[st]|hospit|\bicu|vaccin|isolat|θανατ|死亡|退院"
)
_CONDITION_STEMS = re.compile(
    r"activ[eo]|alive|\bvivo|\bcur[ae]d|releas|mild|moder|sever|\bleve\b|grave\b|stable|critic|sympt|sintom|"
    r"\b(well|ill|sick|home|casa|alta|open|closed)\b|confirm|probab|suspe|sospech|internad|quarant|treat|trata"
)
AVERAGE = word_set("average avg mean smoothed rolling moving ma7 7day 14day")

NAME = word_set("name names label nombre nom nome όνομα")
NUMBER = word_set("no nr num number")
CODE = word_set("id code codes iso iso2 iso3 fips abbreviation abbr uid geoid ags nuts zip postcode κωδικός")
# From the largest kind of place to the smallest.
_PLACES = (
    word_set("country nation land pays país χώρα"),
    word_set(
        "region regione regio state province provincia territory bundesland canton estado oblast location "
        "jurisdiction area geo geography place zone entity περιφέρεια περιοχή регион область"
    ),
    word_set("subregion county district department prefecture admin2 landkreis kreis νομός ενότητα"),
    word_set("city town municipality municipio commune borough ward village site facility δήμος πόλη"),
)
TRAITS = word_set("age ages sex gender race ethnicity altersgruppe edad alter ηλικία φύλο")
_KINDS = word_set(
    "status type variant outcome category classification disease pathogen indicator metric measure variable "
    "target source note notes comment comments remarks element dataelement combo categoryoptioncombo "
    "attributeoptioncombo"
)
_BACKGROUND = word_set("population pop bevoelkerung πληθυσμός latitude longitude weekday dow unnamed index")
_DURATIONS = word_set("days weeks months years duration incubation delay")
_BACKGROUND_ALONE = word_set("lat long lon lng row no nr t time period") | _DURATIONS | YEAR | MONTH | DAY | WEEK | DATE
_TOTAL_LABEL = re.compile(
    rf"(grand |sub |national |γενικο )?({'|'.join(TOTAL)}|overall)( .*)?"
    r"|.+ total|all( regions| areas| states)?"
)
OF_COUNTS = CASES | ANY_COUNT | NEW | CUMULATIVE | TOTAL | PLAIN_CASES | LOCAL | word_set("num no nb metric reported")
KNOWN = frozenset().union(
    *(DATE, WEEK, EPI_WEEK, YEAR, MONTH, DAY, START, END, OF_COUNTS, IMPORTED, OTHER_MEASURE, RATE, AVERAGE, NAME),
    *(NUMBER, CODE, TRAITS, _KINDS, _BACKGROUND, PERSON, *_PLACES, word_set("group")),
)
# Short words, and these, turn up by chance in places' names.
_JOINABLE = {word for word in KNOWN if len(word) > 2} - word_set("land test town cas ward") | {"of", "id"}


class Hint(Enum):
    """What a header says that its column holds."""

    CASES = auto()
    ANY_COUNT = auto()
    IMPORTED = auto()
    LOCAL = auto()
    OTHER_MEASURE = auto()
    RATE = auto()
    PLACE = auto()
    IDENTIFIER = auto()
    CATEGORY = auto()
    BACKGROUND = auto()
    NOTHING = auto()


@lru_cache(maxsize=2**14)
def hint(name: str) -> Hint:
    folded = fold(name)
    if not folded:
        return Hint.NOTHING
    if has(name, RATE | AVERAGE) or _RATE_STEMS.search(folded):
        return Hint.RATE
    if has(name, OTHER_MEASURE) and not has(name, word_set("positive")):
        return Hint.OTHER_MEASURE
    if has(name, IMPORTED):
        return Hint.IMPORTED
    if folded in LOCAL or (has(name, LOCAL) and has(name, CASES | ANY_COUNT)):
        return Hint.LOCAL
    if re.fullmatch(r"(case|patient|record|person|row|object) ?(id|no|nr|num|number|ref)|id|uid|patient", folded):
        return Hint.IDENTIFIER
    if has(name, TRAITS | _KINDS) and not has(name, word_set("cases count value")):
        return Hint.CATEGORY
    if has(name, CASES) and not has(name, word_set("date") | CODE):
        return Hint.CASES
    if has(name, _BACKGROUND) or words(name) <= _BACKGROUND_ALONE | word_set("iso epi of number"):
        return Hint.ANY_COUNT if folded == "number" else Hint.BACKGROUND
    if place_level(name) is not None or has(name, CODE):
        return Hint.PLACE
    if words(name) <= ANY_COUNT | NEW | CUMULATIVE | TOTAL | TRAITS | _KINDS:
        return Hint.ANY_COUNT
    return Hint.NOTHING


def place_level(name: str) -> int | None:
    """0 for a country, and more for smaller places; None where the name is of no kind of place."""
    for level, kinds in enumerate(_PLACES):
        if has(name, kinds):
            return level + has(name, word_set("sub"))
    return None


def is_total(label: str) -> bool:
    return _TOTAL_LABEL.fullmatch(fold(label)) is not None


def is_total_class(label: str) -> bool:
    """Whether a label among ages, sexes or the like stands for them all."""
    every = r"(all|both|alle|todos|todas|ambos|tous|toutes|tutti)( \w+)?|ensemble"
    return is_total(label) or re.fullmatch(every, fold(label)) is not None or label in ("0+", "00+")


def is_control(label: str) -> bool:
    """Whether a line list's label says that its row is no case."""
    controls = r"(healthy |matched )?([ck]ontrol+[eio]?[nrs]?|ctrl|temoins?|μαρτυρας|контроль|対照|对照)"
    controls += r" ?(person|gruppe|groep|group|subject|matched|healthy)?"
    others = r"(not( a)?|non|no|kein|nao|pas un) ?(cas[eo]?|fall)s?|discarded|descartad[oa]|ruled out|excluded"
    return re.fullmatch(rf"(\d )?({controls}|{others})", fold(label)) is not None


def is_no_case(label: str) -> bool:
    """Whether a label may say so, as a negative test does."""
    return re.search(r"\bneg(ati|$)|discard|descart|ruled out|\b(not a|non) case|not detected", fold(label)) is not None


def names_weeks(name: str) -> bool:
    return _WEEK_STEMS.search(fold(name)) is not None


def is_report_date(name: str) -> bool:
    return (
        _REPORT_STEMS.search(fold(name)) is not None and not is_outcome_date(name) and not has(name, word_set("onset"))
    )


def is_outcome_date(name: str) -> bool:
    """Whether a header dates something that befalls only some cases."""
    return _OUTCOME_STEMS.search(fold(name)) is not None


def is_condition(label: str) -> bool:
    """Whether a label tells how a patient is, as those under 'state' may."""
    return is_outcome_date(label) or _CONDITION_STEMS.search(fold(label)) is not None


def is_summary(label: str) -> bool:
    """Whether a label heads a row that is worked out from the others, or is about them."""
    about = r"average|mean|median|max|min|rows|count|(sources?|notes?|generated|exported|πηγη|quelle)\b.*"
    return is_total(label) or re.fullmatch(about, fold(label)) is not None
