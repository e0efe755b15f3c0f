"""The cells of an XLSX workbook, as text."""

import datetime
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, Self

from corridor.errors import InputError
from corridor.notes import Notes
from corridor.text.files import check_archive, check_local
from corridor.text.names import match_name
from corridor.text.numerals import beyond_doubt
from corridor.text.wording import listing

MOST_SHEET_CELLS = 20_000_000

_NO_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)(?!\s*<(?:\w+:)?v>[^<])")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b[^>]*\shidden=[\"'](?:1|true)[^>]*>")
_DAMAGED = (zipfile.BadZipFile, KeyError, ValueError, TypeError, SyntaxError, OSError)


class MergedCell(str):
    """The text of a range that is merged over several rows. Each of them shows it, but it was written once."""

    top: int  # the range's first row

    @classmethod
    def of(cls, text: str, top: int) -> Self:
        cell = cls(text)
        cell.top = top
        return cell


def sheet_rows(path: Path, notes: Notes, wanted: str | None) -> list[list[str]]:
    import openpyxl

    check_archive(path)
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(file, data_only=True, read_only=True, keep_links=False)
            sheet = _choose_sheet(book, path, notes, wanted)
            rows = _cells(sheet, path)
            # The streaming reader, which keeps memory small, reports neither merged ranges nor missing results.
            with sheet._get_source() as source:
                markup = source.read()
            if _NO_RESULT.search(markup):
                formulas = openpyxl.load_workbook(file, read_only=True, keep_links=False)[sheet.title]
                _fill_formulas(rows, sheet, formulas, path, notes)
            _note_hidden_rows(rows, markup, f"{path}, sheet {sheet.title!r}", notes)
            return _fill_merged(rows, markup, path)
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{path} is not a readable workbook ({error}). Save it again as XLSX or CSV.") from None


def sheet_names(path: Path, visible: bool = True) -> list[str]:
    """The visible or the hidden sheets. None for a text file, or a damaged one, which `sheet_rows` will report."""
    check_local(path)
    if not zipfile.is_zipfile(path):
        return []
    import openpyxl

    check_archive(path)
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, keep_links=False)
            return [sheet.title for sheet in book.worksheets if (sheet.sheet_state == "visible") == visible]
    except _DAMAGED:
        return []


def struck_cells(path: Path, wanted: str | None) -> set[tuple[int, int]]:
    """The row and column, from 1, of each struck-out cell in a sheet that `sheet_rows` has read. Text has none."""
    if not zipfile.is_zipfile(path):
        return set()
    import openpyxl

    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        sheet = _choose_sheet(openpyxl.load_workbook(file, read_only=True, keep_links=False), path, Notes(), wanted)
        cells = (cell for row in sheet.iter_rows() for cell in row if cell.value is not None)
        return {(cell.row, cell.column) for cell in cells if cell.font and cell.font.strike}


def _choose_sheet(book: Any, path: Path, notes: Notes, wanted: str | None) -> Any:
    names = ", ".join(repr(sheet.title) for sheet in book.worksheets)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record them wrongly
    if wanted is not None:
        if len(found := match_name(wanted, [sheet.title for sheet in book.worksheets])) == 1:
            return book[found[0]]
        raise InputError(f"{path} has no sheet {wanted!r}. Name one of: {names}.")
    filled = [
        sheet
        for sheet in book.worksheets
        if sheet.sheet_state == "visible" and any(any(row) for row in sheet.iter_rows(max_row=200, values_only=True))
    ]
    if not filled:
        raise InputError(f"{path} has no visible sheet with anything in it. Check that it is the right file.")
    if len(filled) > 1:
        notes.warn(
            "first_sheet_only",
            f"{path} has the sheets {names}; only {filled[0].title!r} was read. Name the sheet to read another.",
        )
    return filled[0]


def _cells(sheet: Any, path: Path) -> list[list[str]]:
    rows, count = [], 0
    for row in sheet.iter_rows(values_only=True):
        count += len(row) + 1
        _check_cell_count(count, path)
        rows.append([_cell_text(value) for value in row])
    return rows


def _check_cell_count(count: int, path: Path) -> None:
    if count > MOST_SHEET_CELLS:
        raise InputError(f"{path} has over {MOST_SHEET_CELLS:,} cells, which is the limit. Save the table as CSV.")


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else beyond_doubt(repr(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _fill_formulas(rows: list[list[str]], results: Any, formulas: Any, path: Path, notes: Notes) -> None:
    """A workbook that a script wrote has formulas without results. They are kept as text, not taken for blanks."""
    formulas.reset_dimensions()
    places = []
    for row, saved, written in zip(rows, results.iter_rows(), formulas.iter_rows(), strict=True):
        for index, (result, cell) in enumerate(zip(saved, written, strict=True)):
            if cell.data_type == "f" and result.value is None and result.data_type != "str":  # "str": the result is ""
                row[index] = str(getattr(cell.value, "text", cell.value))
                places.append(cell.coordinate)
    if places:
        notes.warn(
            "formulas_without_results",
            f"{path}, sheet {results.title!r}: formulas with no saved result are read as text "
            f"({listing(places)}). To use their results, open the file in a spreadsheet and save it.",
        )


def _note_hidden_rows(rows: list[list[str]], markup: bytes, name: str, notes: Notes) -> None:
    tags = _HIDDEN_ROW.findall(markup) if b"hidden=" in markup else []
    numbers = [int(number[1]) for tag in tags if (number := re.search(rb"\sr=[\"'](\d+)", tag))]
    if filled := [number for number in numbers if number <= len(rows) and any(rows[number - 1])]:
        notes.choose(
            "hidden_rows",
            f"{name}: rows that are hidden or filtered out ({listing(filled)}) are read like the others. "
            "Delete any that should not count.",
        )


def _fill_merged(rows: list[list[str]], markup: bytes, path: Path) -> list[list[str]]:
    from openpyxl.utils import range_boundaries

    merged = re.findall(rb"<(?:\w+:)?mergeCell ref=[\"']([A-Z]+\d+:[A-Z]+\d+)", markup)
    width = max(map(len, rows), default=0)
    _check_cell_count(width * len(rows), path)
    rows = [row + [""] * (width - len(row)) for row in rows]
    for reference in merged:
        left, top, right, bottom = range_boundaries(reference.decode())
        if top <= len(rows) and left <= width:
            text = rows[top - 1][left - 1]
            filling = [MergedCell.of(text, top) if text and bottom > top else text] * (min(right, width) - left + 1)
            for row in rows[top - 1 : bottom]:
                row[left - 1 : right] = filling
    return rows
