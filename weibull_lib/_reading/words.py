"""The words by which columns, months and units are recognised, in lower case without accents."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    """Return the words of a text as a set, which spares the lists below their quotes."""
    return frozenset(text.split())


YEAR = r"(?:1[5-9]|2[0-2])\d\d"  # a regular expression for 1500 to 2299
# The headings of a whole date or time.
DATE = _set(
    "date dates datetime timestamp time datum dato fecha zeit tid tidspunkt yyyymmdd дата 日期 "
    "日付 年月日 日時"
)
# The headings of each part of a time, from the largest part to the smallest.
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
TIME_WORDS = DATE | PARTS["year"] | {"data", "day", "utc", "gmt"}
# The headings of quality flags and remarks.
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
# A column whose name ends in one of these may tell several series apart.
SERIES_LABELS = _set(
    "station stations site stn staid gauge gage river poste estacion estacao stazione messstelle "
    "観測所 地点 param parameter element variable scenario member catchment basin unit units"
)
IDENTIFIERS = _set("id no nr num number name code cd")  # which may follow one: "station id"
_COORDINATES = _set("lat latitude lon lng longitude easting northing utmx utmy xcoord ycoord")
_AFTER_COORDINATE = _set("dd deg degrees va m n e wgs84")  # as in dec_lat_va
_DURATION_WORDS = _set("duration dur dauer dauerstufe duree duracion duracao durata")
_UNITS_OF_TIME = _set("minute hour hourly day daily week weekly month monthly")
_DURATION = re.compile(
    r"(?<![\d.])\d+(?:[.,]\d+)?[ _-]?(?:min|mins|minutes?|h|hrs?|hours?|d|days?)(?![^\W_])"
)
PAGES = _set("page seite pagina of continued cont")
# The words that start a row of totals or statistics.
SUMMARIES = _set(
    "tot total totals sum summe somme mean average avg mittel moyenne median max maximum min "
    "minimum count std sd"
)
MISSING = _set("na nan nat null none missing nd nodata m mm")  # cells that count as blank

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
# The number of each month, by its name and by the first three or four letters of its name.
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
_BRACKETED = re.compile(r"(.*?)[\s,]*[(\[（](?:(?:in|en) )?([^()\[\]]+)[)\]）]")


@lru_cache(maxsize=4096)
def words(text: str) -> list[str]:
    """Split a name into plain words: "MaximaStatus (é)" gives maxima, status, e."""
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    camel_case_split = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unaccented)
    return re.findall(r"[^\W_]+", camel_case_split.casefold())


def before_brackets(heading: str) -> str:
    """Return a heading up to its first bracket: "Flow (m³/s)" gives "Flow "."""
    return re.sub(r"[(\[].*", "", heading)


def is_label(heading: str) -> bool:
    """Whether a heading is that of an identifier, a flag or a part of the date."""
    name = words(before_brackets(heading))
    if not name:
        return False
    # "Local year" is a part of the date; "Wettest month" and "mm per day" are measurements.
    is_date_part = name[-1] in _DATE_PARTS and _DATE_QUALIFIERS.issuperset(name[:-1])
    is_pandas_index = heading == "Unnamed: 0"
    return name[-1] in LABELS or is_date_part or is_flag(heading) or is_pandas_index


def is_flag(heading: str) -> bool:
    """Whether a heading is that of quality flags, codes or remarks: QN_4, Q_RR, "Flow quality"."""
    if re.fullmatch(r"QN_\w+|Q_[A-Z]{2}|(?i:\w+(?:flag\d?|status))", heading):
        return True
    name = words(before_brackets(heading))
    return bool(name) and name[-1] in FLAGS


def names_a_part(heading: str) -> bool:
    """Whether a heading has a word such as "year" or "hour", in any of the languages known."""
    return any(not names.isdisjoint(words(heading)) for names in PARTS.values())


def names_a_group(heading: str) -> bool:
    """Whether a heading, such as "basin", "gauge id" or "STATIONID", could be that of stations."""
    name = "".join(words(before_brackets(heading)))
    return any(name.removesuffix(ending) in SERIES_LABELS for ending in IDENTIFIERS)


def names_a_coordinate(heading: str) -> bool:
    """Whether a heading is that of a coordinate, such as "Easting" or "lat_dd"."""
    name = [word for word in words(before_brackets(heading)) if word not in _AFTER_COORDINATE]
    return bool(name) and name[-1] in _COORDINATES


def duration_in(text: str) -> str:
    """Return the part of a heading or label that names a duration, or "": "max_24h" gives "24h"."""
    if text.casefold() in _UNITS_OF_TIME:  # such as the columns Hour and Day, of rain in each
        return text.casefold()
    match = _DURATION.search(text.casefold())
    if match:
        return match[0]
    return " ".join(word for word in words(text) if word in _DURATION_WORDS)


def names_a_time(heading: str) -> bool:
    """Whether a heading has a word such as "date" or "year", which could head a table's times."""
    return not TIME_WORDS.isdisjoint(words(heading))


def is_summary(line: str) -> bool:
    """Whether a line starts with a word such as "Total", or with a period such as 1981-2020."""
    period = re.match(r"\W*([12]\d{3}) ?[-–] ?([12]\d{3})\b", line)
    if period:
        return int(period[2]) > int(period[1]) + 1  # 1981-1982 is one water year
    if re.match(r"\W*\d", line):
        return False
    return not SUMMARIES.isdisjoint(words(line)[:2])


def is_format(text: str) -> bool:
    """Whether this is a column's format, such as 14n or yyyy-mm-dd."""
    return _FORMAT.fullmatch(text) is not None


def is_unit(text: str) -> bool:
    """Whether a text looks like a unit of measurement, such as cfs, m³/s, °C or m s-1."""
    by_form = re.fullmatch(r"[\w³²^*]{1,4} ?/ ?\w{1,4}|°.?|[%$€£]|\w+[³²]|.*s(-1|⁻¹)", text)
    return text.casefold() in _UNITS or by_form is not None


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split "Flow (m³/s)" in two; brackets that hold no unit stay in the name."""
    match = _BRACKETED.fullmatch(heading)
    if match and (is_unit(match[2]) or not match[1]):
        return match[1], match[2]
    return heading, ""
