"""The words by which columns, months and units are recognised, in lower case without accents."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words(text: str) -> list[str]:
    """Split a name into plain words: "MaximaStatus (é)" gives maxima, status, e."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).casefold())


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


YEAR = r"(?:1[5-9]|2[0-2])\d\d"
DATE = _set(
    "date dates datetime timestamp time datum dato fecha zeit tid tidspunkt yyyymmdd дата 日期 "
    "日付 年月日 日時"
)
PARTS = {
    "year": _set(
        "year years yr yy yyyy wy jahr jaar ano anno annee an ar aar rok vuosi год 年 年份 年度"
    ),
    "month": _set("month mon mo mm mmm mn monat maand mes mese mois manad maned месяц 月 月份"),
    "day": _set("day dy dd da tag dag dia giorno jour день 日"),
    "day_of_year": _set("doy yday jday dayofyear julianday"),
    "hour": _set("hour hr hh stunde uur hora ora heure час 时 時"),
    "minute": _set("minute min mm mn mi minuto"),
    "second": _set("second sec ss"),
}
FLAGS = _set(
    "code codes cd codigo flag flags quality qualite qualitat kvalitet calidad qc qn qual "
    "qualifier qualifiers qualification status statut attributes grade symbol sym remark remarks "
    "comment comments note notes bemerkung valid validity check 品質情報"
)
# A column whose name ends in one of these describes the measurements and is not one.
LABELS = FLAGS | _set(
    "id staid souid stn station site no nr number index rownames rank param method methode "
    "member poste continuite lat latitude lon longitude"
)
_DATE_PARTS = _set("year month day hour minute") | PARTS["day_of_year"]
_DATE_QUALIFIERS = _set("local utc gmt lst water calendar obs observation start end day of julian")
SERIES_LABELS = _set(
    "station stations site stn staid gauge gage river poste estacion estacao stazione messstelle "
    "観測所 地点 param parameter element variable scenario member catchment basin unit units"
)
IDENTIFIERS = _set("id no nr num number name code cd")
PAGES = _set("page seite pagina of continued cont")
SUMMARIES = _set(
    "tot total totals sum summe somme mean average avg mittel moyenne median max maximum min "
    "minimum count std sd"
)
MISSING = _set("na nan nat null none missing nd nodata m mm")

_MONTHS = (
    "january januar janvier enero janeiro gennaio januari janner",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mars marzo marco maart mrt mrz",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus augusti",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre desember",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # juin or juillet
} | {f"{number}月": number for number in range(1, 13)}

_UNITS = _set(
    "m cm mm km ft feet in inch inches mi nmi cfs cms cumec cumecs m3 m3s mph kt kts kn knots "
    "metres meters millimetres millimeters hpa mb mbar pa kpa deg degc degf degt c f k s sec min "
    "h hr hours d days yr mo dy mn utc gmt maod masl usd eur gbp dkk text float unit units"
)
_FORMAT = re.compile(
    r"\d+[sdn]|(?-i:f)|[ymdhs]{2,4}(?:[-/.: T]+(?:[ymdhs]{2,4}f?|mi))+|yyyy\w*|-+", re.IGNORECASE
)
_BRACKETED = re.compile(r"(.*?)[\s,]*[(\[](?:(?:in|en) )?([^()\[\]]+)[)\]]")


def is_label(heading: str) -> bool:
    """Whether a heading is that of a code, a flag or a part of the date."""
    name = words(re.sub(r"[(\[].*", "", heading))
    if not name:
        return False
    # "Local year" is a part of the date; "Wettest month" and "mm per day" are measurements.
    part = name[-1] in _DATE_PARTS and _DATE_QUALIFIERS.issuperset(name[:-1])
    return name[-1] in LABELS or part or is_flag(heading) or heading == "Unnamed: 0"


def is_flag(heading: str) -> bool:
    """Whether a heading is that of a column of quality flags, codes or remarks."""
    short = re.fullmatch(r"QN_\w+|Q_[A-Z]{2}|(?i:\w+(?:flag\d?|status))", heading)
    return short is not None or not FLAGS.isdisjoint(words(re.sub(r"[(\[].*", "", heading))[-1:])


def names_a_part(heading: str) -> bool:
    """Whether a heading has a word such as "year" or "hour", in any of the languages known."""
    return any(not names.isdisjoint(words(heading)) for names in PARTS.values())


def is_format(text: str) -> bool:
    """Whether this is a column's format, such as 14n or yyyy-mm-dd."""
    return _FORMAT.fullmatch(text) is not None


def is_unit(text: str) -> bool:
    """Whether this looks like a unit of measurement."""
    ratio = re.fullmatch(r"[\w³²^*]{1,4} ?/ ?\w{1,4}|°.?|[%$€£]|\w+[³²]|.*s(-1|⁻¹)", text)
    return text.casefold() in _UNITS or ratio is not None


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split "Flow (m³/s)" in two; brackets that hold no unit stay in the name."""
    match = _BRACKETED.fullmatch(heading)
    if match and (is_unit(match[2]) or not match[1]):
        return match[1], match[2]
    return heading, ""
