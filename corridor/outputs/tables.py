"""CSV files that are safe to open in a spreadsheet."""

import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# Where the list separator is a semicolon, a spreadsheet also starts a new cell after each one.
_FORMULA_START = re.compile(r"^(?=\s*[=+\-@＝＋－＠]|[\t\r\n])|(?<=;)(?=[=+@]|-[^\d\s])")
_NUMBER = re.compile(r"\s*[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?\s*")


@lru_cache(maxsize=1024)
def _defused(text: str) -> str:
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula. Anything else is left alone.

    >>> as_text("=1+1"), as_text("-45.07"), as_text(-3)
    ("'=1+1", '-45.07', -3)
    """
    return _defused(value) if isinstance(value, str) else value


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Plain UTF-8 with commas and no index. An unknown value is an empty cell."""
    safe = pd.DataFrame(frame).set_axis(range(frame.shape[1]), axis=1)  # by position: users' headers may repeat
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":  # text, categories and mixed columns
            safe[position] = pd.Series(map(as_text, safe[position].tolist()), index=safe.index, dtype=object)
        elif dtype == np.float64:  # spelling floats is most of the work, so each distinct one is spelled once
            codes, distinct = pd.factorize(safe[position].to_numpy())
            safe[position] = np.array([*map(repr, distinct.tolist()), ""], object)[codes]
    header = [as_text(str(name)) for name in frame.columns]
    # With CR LF as the line's end, a lone CR in a value is quoted too.
    safe.to_csv(path, index=False, header=header, encoding="utf-8", errors="replace", lineterminator="\r\n")
