"""Colours and number formats, shared by every map, plot and page.

Ramps darken steadily, so their order survives colour blindness and grey printing.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from corridor.study.criteria import Criteria
from corridor.text.numerals import rounded

INK = "#1d2430"
MUTED = "#5b6472"
VERDICT_COLOURS = {"tolerable": "#1f78c1", "reduce": "#f5c518", "intolerable": "#a3001b", "unknown": "#9aa0a8"}
CLASS_COLOURS = {1: "#f0dcfa", 2: "#d08df0", 3: "#9330c9", 4: "#3d0a5e"}  # violet, which no verdict is
RISK_RAMP = ("#fbe79a", "#fbb454", "#e2543e", "#98216f", "#35106a")  # low to high
DOSE_RAMP = ("#cfc8e8", "#8b7cc4", "#452a86")
PEOPLE_RAMP = ("#3d9488", "#1d766d", "#095650", "#02332f")
DENSITY_RAMP = ("#d8dbdf", "#b2b9c2", "#818b99", "#3f4857")  # grey, so that zones above it keep their hue
EFFECT_RAMPS = {
    "heat_flux": ("#c98500", "#4d1d00"),
    "overpressure": ("#3d9bd1", "#00304d"),
    "flammable_cloud": ("#009e73", "#00301f"),
}
DIVERGING_RAMP = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")  # less risk to more
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999933")  # Okabe-Ito
MISSING = "–"

_USUAL_RISKS = (1e-8, 1e-4)
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ramp_colour(ramp: Sequence[str], share: float) -> str:
    """The colour at `share` of the way along a ramp.

    >>> ramp_colour(["#000000", "#ff0000"], 0.2)
    '#330000'
    """
    place = min(max(share, 0.0), 1.0) * (len(ramp) - 1)
    index = min(int(place), len(ramp) - 2)
    low, high = bytes.fromhex(ramp[index][1:]), bytes.fromhex(ramp[index + 1][1:])
    return "#" + bytes(round(a + (b - a) * (place - index)) for a, b in zip(low, high, strict=True)).hex()


def spread_colours(ramp: Sequence[str], count: int) -> list[str]:
    """So many colours, evenly along a ramp."""
    return [ramp_colour(ramp, index / (count - 1) if count > 1 else 0.5) for index in range(count)]


def risk_range(levels: Iterable[float]) -> tuple[float, float]:
    """The ends of the risk ramp. They move only for unusual levels, so that studies can be compared by colour."""
    risks = [*levels, *_USUAL_RISKS]
    return min(risks), max(risks)


def risk_colour(risk: float, levels: Iterable[float] = ()) -> str:
    """The colour of a yearly risk on the logarithmic ramp of a study with these contour levels."""
    low, high = risk_range(levels)
    return ramp_colour(RISK_RAMP, math.log(risk / low) / math.log(high / low))


def level_colours(levels: Iterable[float]) -> dict[float, str]:
    """Each contour level's colour, highest level first."""
    ordered = sorted(set(levels), reverse=True)
    return {level: risk_colour(level, ordered) for level in ordered}


def series_colour(index: int) -> str:
    """The colour of one of several things with no order, such as alternatives."""
    return SERIES_COLOURS[index % len(SERIES_COLOURS)]


def darker(colour: str, share: float = 0.3) -> str:
    """For a line or text beside a fill of this colour."""
    return ramp_colour([colour, "#000000"], share)


def text_colour(background: str) -> str:
    """Dark or white, whichever reads better on this colour."""
    red, green, blue = bytes.fromhex(background[1:7])
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 140 else "#ffffff"


def is_missing(value: Any) -> bool:
    """None, NaN or pandas' NA."""
    try:
        return value is None or bool(value != value)
    except TypeError:  # NA refuses to be a bool
        return True


def scientific(value: float | None, digits: int = 2) -> str:
    """A frequency, in plain characters.

    >>> scientific(2.46e-6), scientific(1e-6), scientific(3e-7), scientific(0)
    ('2.5×10⁻⁶', '10⁻⁶', '3×10⁻⁷', '0')
    """  # noqa: RUF002
    if value is None or is_missing(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{value:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPT)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


def number(value: float | None, digits: int = 3) -> str:
    """So many significant digits, but every digit of the whole part.

    >>> number(1098.4), number(0.046662), number(12.0)
    ('1,098', '0.0467', '12')
    """
    if value is None or is_missing(value):
        return MISSING
    if 0 < abs(value) < 0.9995e-3:
        return scientific(value, digits)
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def rough(value: float | None, digits: int = 2) -> str:
    """For a figure that the evidence gives only to a factor. Unlike `number`, it rounds the whole part too.

    >>> rough(1098.4), rough(0.046662), rough(0.046662, 1)
    ('1,100', '0.047', '0.05')
    """
    return MISSING if value is None or is_missing(value) else number(rounded(value, digits), digits)


def head_count(count: float | None) -> str:
    """People or dwellings, whose shares of a census area need not be whole.

    >>> head_count(0.098), head_count(0), head_count(1098.4)
    ('<1', '0', '1,098')
    """
    if count is None or is_missing(count):
        return MISSING
    return "<1" if 0 < count < 1 else f"{count:,.0f}"


def fn_line_look(verdict: str) -> tuple[str, str]:
    """The label and the colour of the F-N line above which the verdict is `intolerable`, or `reduce`."""
    if verdict == "intolerable":
        return "Intolerable above", VERDICT_COLOURS[verdict]
    return "Tolerable below", darker(VERDICT_COLOURS[verdict], 0.25)


def fn_line(criteria: Criteria) -> str:
    """The line that ratios are against: of two, the lower."""
    return "the tolerable F-N line" if criteria.societal_tolerable and criteria.societal_intolerable else "the F-N line"


def listed(names: Sequence[str]) -> str:
    """
    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def one_in(chance: float) -> str:
    """A small chance, for readers who do not think in powers of ten.

    >>> one_in(3.83e-6)
    '1 in 260,000'
    """
    return f"1 in {rounded(1 / chance):,.0f}"


def distance(metres: float | None) -> str:
    """A length, in the unit that suits it.

    >>> distance(420.8), distance(96417), distance(42145000)
    ('421 m', '96.4 km', '42,145 km')
    """
    if metres is None or is_missing(metres):
        return MISSING
    return f"{number(metres, 2)} m" if abs(metres) < 999.5 else f"{number(metres / 1000)} km"


def chainage(start: float, end: float | None = None) -> str:
    """A place or a stretch along a route.

    >>> chainage(12400, 13100)
    'km 12.40 to 13.10'
    """
    return f"km {start / 1000:,.2f}" + ("" if end is None else f" to {end / 1000:,.2f}")


def percent(share: float | None) -> str:
    """A share that is not zero never shows as 0%, nor one short of the whole as 100%.

    >>> percent(0.456), percent(0.001), percent(0.999)
    ('46%', '<1%', '>99%')
    """
    if share is None or is_missing(share):
        return MISSING
    return "<1%" if 0 < share <= 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def words(key: str | None) -> str:
    """One of our own keys as words: `jet_fire` is "jet fire"."""
    return MISSING if is_missing(key) else str(key).replace("_", " ")
