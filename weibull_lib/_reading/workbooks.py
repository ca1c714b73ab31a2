"""One sheet of an xlsx, xls or ods workbook as lines of text, with tabs between the cells.

Dates and numbers are written as a text file would have them, so that the rest of the reader need
not know about workbooks.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import islice
from types import SimpleNamespace
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

import numpy as np

from .._core.errors import DataError
from .._core.spelling import option
from .findings import data_error
from .lines import Lines, blocks, check_size

Row = tuple[int, dict[int, str]]  # its number from 1, and its filled cells by column from 0
Sheets = dict[str, Callable[[], Iterator[Row]]]  # by name, a function that reads the sheet's rows

UNCALCULATED = "=uncalculated"  # stands for a formula whose result the file does not hold

_TABLE_ROWS = 10  # a sheet with so many rows that hold a number is surely a table
_ROWS_SEARCHED = 2000  # of each sheet, for those rows
_MOST_EMPTY = 5 * 10**7  # empty cells to the left of filled ones; each takes a tab in the text
_LONGEST_CELL = 1000  # characters that are kept
_NUMBER = re.compile(rf"-?\d|{UNCALCULATED}")
_SECONDS_IN_A_DAY = 86_400
_LEAP_DAY_1900 = 60  # Excel's day number for 29 February 1900, a day that never was

_XLSX_EMPTY_CELLS = re.compile(rb"(?:<c [^>]*/>)++(?=</row>|<c r=)")
_XLSX_DATA_END = re.compile(rb"</((?:\w+:)?)sheetData>")
_XLSX_FIRST_CUSTOM_FORMAT = 164  # lower numbers are those of the built-in formats
_XLSX_PIECE = 2**16  # bytes parsed at a time, so that a look at the first rows costs little

# The XML namespaces and names of OpenDocument.
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_ODS_MOST_COLUMNS = 2**16  # a cell is not repeated beyond this column


def sheet_lines(
    file: IO[bytes], file_type: str, sheet: str | int | None
) -> tuple[Lines, list[str]]:
    """Return the sheet asked for, or the only one that holds a table, and a note that names it."""
    openers = {"xlsx": _xlsx_sheets, "xls": _xls_sheets, "ods": _ods_sheets}
    try:
        sheets = openers[file_type](file)
        names = list(sheets)
        name = _sheet_with_table(sheets) if sheet is None else _find_sheet(names, sheet)
        notes = []
        if len(names) > 1:
            notes.append(f"Read the sheet {name!r} alone, of {_quoted(names)}.")
        return _joined_by_tabs(sheets[name]()), notes
    except (MemoryError, DataError):
        raise
    except Exception as error:  # the libraries have no one exception for a damaged file
        raise data_error(
            f"The workbook is damaged, encrypted or of another kind ({error}).",
            "Save it again as xlsx or CSV, without a password.",
        ) from None


def _find_sheet(names: list[str], sheet: str | int) -> str:
    """Return the name of the sheet that the user gave by name, in any case, or by position."""
    for name in names:
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise data_error(
        f"There is no sheet {sheet!r}.", f"Give {option('sheet')} one of {_quoted(names)}."
    )


def _sheet_with_table(sheets: Sheets) -> str:
    """Return the name of the sheet with the most rows of numbers, or raise DataError for a tie."""
    counts = {name: _count_rows_with_numbers(read()) for name, read in sheets.items()}
    most = max(*counts.values(), 1)
    tables = [name for name, count in counts.items() if count == most]
    if len(tables) != 1:
        found = "Several sheets hold" if tables else "No sheet holds"
        raise data_error(
            f"{found} a table of numbers.",
            f"Give {option('sheet')} one of {_quoted(tables or list(sheets))}. To read several as "
            "one record, copy their rows to one sheet.",
        )
    return tables[0]


def _count_rows_with_numbers(rows: Iterator[Row]) -> int:
    """Count the first rows of a sheet that hold a number or a date, stopping at `_TABLE_ROWS`."""
    count = 0
    for _, cells in islice(rows, _ROWS_SEARCHED):
        if any(_NUMBER.match(cell) for cell in cells.values()):
            count += 1
            if count == _TABLE_ROWS:
                break
    return count


def _quoted(names: list[str]) -> str:
    """List names for a message: 'Flows', 'Notes'."""
    return ", ".join(map(repr, names))


def _joined_by_tabs(rows: Iterator[Row]) -> Lines:
    """Return a sheet's rows as lines, which keep the sheet's row numbers."""
    text = bytearray()
    numbers: list[int] = []
    empty_cells = 0
    for number, cells in rows:
        line = [""] * (max(cells) + 1)
        for column, cell in cells.items():
            line[column] = cell
        empty_cells += len(line) - len(cells)
        if empty_cells > _MOST_EMPTY:
            raise data_error(
                f"The sheet is nearly all empty cells, with a filled one as far out as column "
                f"{len(line)} of row {number}.",
                "Copy the table to a sheet of its own.",
            )
        if numbers and number > numbers[-1] + 1:  # blank rows may end a table, so one is kept
            text += b"\n"
            numbers.append(numbers[-1] + 1)
        text += "\t".join(line).encode(errors="replace") + b"\n"
        numbers.append(number)
        check_size(len(text))
    return Lines.of(bytes(text[:-1]), np.array(numbers or [1]))


# Writing a cell as text


def _value_text(value: object) -> str:
    """Write a number exactly, or a text on one line and without double quotes."""
    if isinstance(value, float):
        # A fourth decimal shows that the point in 1.234 does not mark thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value)).removesuffix(".0")
    return " ".join(str(value)[:_LONGEST_CELL].replace('"', "'").split())


def _clock_text(seconds: float) -> str:
    """Write the seconds since midnight as a time of day, such as 13:05:00 or 24:00:00."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _time_text(start: datetime.datetime, seconds: float = 0) -> str:
    """Write the time `seconds` after `start`, to the nearest second: 1995-01-31 10:00:00.

    It is rounded because, stored as a fraction of a day, 10:00 may be 09:59:59.999.
    """
    whole = round(seconds + start.microsecond / 1e6)
    time = start.replace(microsecond=0, tzinfo=None) + datetime.timedelta(seconds=whole)
    return time.isoformat(" ")


def _day_number_text(days: float, number_format: str, from_1904: bool) -> str:
    """Write one of Excel's day numbers as the date, or the time of day, that its format shows.

    Days count from the start of 1900, or of 1904 in a workbook that says so.
    """
    seconds = days * _SECONDS_IN_A_DAY
    if 0 <= days < 1 or (round(seconds) == _SECONDS_IN_A_DAY and not _shows_date(number_format)):
        return _clock_text(seconds)
    start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    if not from_1904 and 0 < days < _LEAP_DAY_1900:
        days += 1  # `start` allows for the false leap day, which these dates precede
    try:
        return _time_text(start, days * _SECONDS_IN_A_DAY)
    except OverflowError:
        return _value_text(days)


@lru_cache(maxsize=256)
def _shows_date(number_format: str) -> bool:
    """Whether a cell's format shows a day or a year, as dd/mm/yyyy does and [Red]hh:mm does not."""
    without_literals = re.sub(r'\[[^]]*]|"[^"]*"', "", number_format.lower())
    return "d" in without_literals or "y" in without_literals


# xlsx


def _xlsx_sheets(file: IO[bytes]) -> Sheets:
    """Open an xlsx workbook: read the names of its sheets, and the texts and formats they share.

    openpyxl's parts are used one by one. Its `load_workbook` scans every sheet, pads each row out
    to the last formatted cell, and gives a formula or its result but never says that there is none.
    """
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet

    reader: Any = ExcelReader(file, read_only=True, keep_links=False)
    shared = [each for each in reader.archive.infolist() if "/worksheets/" not in each.filename]
    check_size(sum(member.file_size for member in shared))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        found = [(sheet.name, link) for sheet, link in reader.parser.find_sheets()]
    return {
        name: partial(_xlsx_rows, reader, link.target)
        for name, link in found
        if "chartsheet" not in link.Type
    }


def _xlsx_rows(reader: Any, member: str) -> Iterator[Row]:
    """Yield the filled rows of the sheet that openpyxl's `reader` has in its zip as `member`."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    # A program that cannot calculate stores no result, or stores 0 and asks for a recalculation.
    settings = reader.archive.read(reader.parser.workbook_part_name)
    no_result = (None, 0) if re.search(rb'fullCalcOnLoad="(1|true)"', settings) else (None,)

    class Parser(WorkSheetParser):
        """openpyxl's parser, except that a formula without a result gives UNCALCULATED."""

        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            empty_text = cell["value"] is None and element.get("t") == "str"
            if cell["value"] in no_result and element.find(FORMULA_TAG) is not None:
                cell["value"] = None if empty_text else UNCALCULATED
            return cell

    date_formats = _xlsx_date_formats(reader.wb)
    from_1904 = reader.wb.epoch.year == 1904
    with reader.archive.open(member) as stream:
        pieces = _xlsx_without_empty_cells(stream)
        source: Any = SimpleNamespace(read=lambda size: next(pieces, b""))
        parser: Any = Parser(source, reader.shared_strings, data_only=True)
        for number, row in parser.parse():
            parser.row_dimensions.clear()  # or it would keep the height of every row
            texts = {cell["column"] - 1: _xlsx_text(cell, date_formats, from_1904) for cell in row}
            filled = {column: text for column, text in texts.items() if text}
            if filled:
                yield number, filled


def _xlsx_text(cell: dict[str, Any], date_formats: dict[int, str], from_1904: bool) -> str:
    """Write a cell from openpyxl's parser as text. A number in a date's style becomes a date."""
    value = cell["value"]
    if value is None:
        return ""
    if cell["data_type"] == "n" and cell["style_id"] in date_formats and value != UNCALCULATED:
        return _day_number_text(value, date_formats[cell["style_id"]], from_1904)
    if isinstance(value, datetime.datetime):
        return _time_text(value)
    return _value_text(value)


def _xlsx_date_formats(book: Any) -> dict[int, str]:
    """Return the format, such as dd/mm/yyyy, of each style that shows a date or a time."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    custom = dict(enumerate(book._number_formats, _XLSX_FIRST_CUSTOM_FORMAT))
    formats = dict(BUILTIN_FORMATS) | custom
    # An unknown format is taken to show a date, which "y" does.
    return {
        style: formats.get(book._cell_styles[style].numFmtId, "y") for style in book._date_formats
    }


def _xlsx_without_empty_cells(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield a sheet's XML down to its last row, less the cells that only have a format."""
    unfinished_row = b""
    for block in blocks(stream):
        text = unfinished_row + block
        end = _XLSX_DATA_END.search(text)
        if end:
            namespace = end[1]
            text = text[: end.end()] + b"</" + namespace + b"worksheet>"
        else:
            cut = text.rfind(b"row>") + len(b"row>") if b"row>" in text else 0
            text, unfinished_row = text[:cut], text[cut:]
        text = _XLSX_EMPTY_CELLS.sub(b"", text)
        for start in range(0, len(text), _XLSX_PIECE):
            yield text[start : start + _XLSX_PIECE]
        if end:
            return
    yield unfinished_row


# xls


def _xls_sheets(file: IO[bytes]) -> Sheets:
    """Open a workbook in the binary format of Excel 97 to 2003, without reading its sheets."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=file.read(),
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    return {name: partial(_xls_rows, book, name) for name in book.sheet_names()}


def _xls_rows(book: Any, name: str) -> Iterator[Row]:
    """Yield the filled rows of one sheet of an xlrd workbook."""
    import xlrd

    def text_of(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return _day_number_text(cell.value, number_format or "y", book.datemode == 1)
        # xlrd gives an error or a boolean as a number, which would pass for a measurement.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return _value_text(cell.value)

    sheet = book.sheet_by_name(name)
    book.unload_sheet(name)  # so that it is freed with these rows
    for index in range(sheet.nrows):
        texts = map(text_of, sheet.row(index))
        filled = {column: text for column, text in enumerate(texts) if text}
        if filled:
            yield index + 1, filled


# ods


def _ods_sheets(file: IO[bytes]) -> Sheets:
    """Open an OpenDocument spreadsheet, and read the names of its sheets.

    Its XML is read as a stream. One element can stand for a million empty rows, and the libraries
    for this format build every sheet whole.
    """
    archive = zipfile.ZipFile(file)
    check_size(archive.getinfo("content.xml").file_size)
    return {name: partial(_ods_rows, archive, name) for name, _ in _ods_row_elements(archive)}


def _ods_row_elements(archive: zipfile.ZipFile) -> Iterator[tuple[str, Element]]:
    """Yield the XML element of each row with the name of its sheet, and then free the element."""
    name = ""
    parents = []
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                parents.append(element)
                if element.tag == _TABLE + "table":
                    name = element.get(_TABLE + "name", "")
                continue
            parents.pop()
            if element.tag == _TABLE + "table-row":
                yield name, element
                parents[-1].remove(element)


def _ods_rows(archive: zipfile.ZipFile, wanted: str) -> Iterator[Row]:
    """Yield the filled rows of the sheet called `wanted`, writing out repeated rows and cells."""
    number = 1
    for name, row in _ods_row_elements(archive):
        if name != wanted:
            if number > 1:  # the wanted sheet has ended
                return
            continue
        cells: dict[int, str] = {}
        column = 0
        for cell in row:
            stop = column + int(cell.get(_TABLE + "number-columns-repeated", 1))
            if text := _ods_text(cell):
                cells |= dict.fromkeys(range(column, min(stop, _ODS_MOST_COLUMNS)), text)
            column = stop
        repeats = int(row.get(_TABLE + "number-rows-repeated", 1))
        if cells:
            yield from ((number + extra, cells) for extra in range(repeats))
        number += repeats


def _ods_text(cell: Element) -> str:
    """Write a cell as text: its stored number, date or time, or else the text that it shows."""
    value_type = None if cell.get(_ERROR) == "error" else cell.get(_OFFICE + "value-type")
    if value_type in ("float", "percentage", "currency"):
        return _value_text(float(cell.attrib[_OFFICE + "value"]))
    if value_type == "date":
        return _time_text(datetime.datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"]))
    if value_type == "time":
        duration = _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))
        if duration:
            hours, minutes, seconds = duration.groups()
            return _clock_text(3600 * int(hours) + 60 * int(minutes) + float(seconds))
    shown = ["".join(paragraph.itertext()) for paragraph in cell.findall(_PARAGRAPH)]
    if value_type is None and not shown and _TABLE + "formula" in cell.attrib:
        return UNCALCULATED
    if shown and re.fullmatch(r"Err:\d+", shown[0]):  # LibreOffice's numbered errors
        return "#VALUE!"
    return _value_text(" ".join(shown) or cell.get(_OFFICE + "string-value", ""))
