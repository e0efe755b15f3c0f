"""The spread in words, for the terminal and the report."""

from collections.abc import Callable, Iterator

from corridor.assessment.findings import Findings
from corridor.outputs.setbacks import setback_metres
from corridor.outputs.style import fn_line
from corridor.study.uses import Use
from corridor.text.numerals import rounded
from corridor.uncertainty.propagate import uncertainty_of
from corridor.uncertainty.results import Range, SetbackRange, chance_text

_USUAL_LEVEL = 1e-6


def judged_level(findings: Findings) -> float:
    """The level whose band is drawn: the limit for housing, or else the level nearest to 1e-6."""
    levels = [one.risk for one in findings.summary.setbacks]
    wanted = findings.study.criteria.limits_for(Use.HOUSING).lower or _USUAL_LEVEL
    return min(levels, key=lambda level: max(level / wanted, wanted / level))


def range_text(found: Range | SetbackRange, figure: Callable[..., str]) -> str:
    return f"{figure(found.p05)} to {figure(found.p95)}, median {figure(found.p50)}"


def setback_or_unmeasured(metres: float | None) -> str:
    return "not measured" if metres is None else setback_metres(metres)


def terminal_lines(findings: Findings) -> Iterator[tuple[str, str]]:
    """Labels with their text."""
    found = uncertainty_of(findings)
    if found is None:
        yield "How sure", "deaths and risks are good to a factor of 2 or 3 at best; --uncertainty gives ranges"
        return
    summary, level = found.summary, judged_level(findings)
    yield "How sure", summary.verdict.sentence
    yield "", f"From the 5th to the 95th percentile of {summary.draws:,} draws:"
    if summary.expected_fatalities_per_year and findings.summary.counts_people:
        yield "", f"expected deaths {range_text(summary.expected_fatalities_per_year, _plain)}"
    setback = next(one for one in summary.setbacks if one.risk == level)
    yield "", f"setback to {level:g} a year {range_text(setback, setback_or_unmeasured)}"
    if (window := summary.worst_window) and findings.summary.counts_people:
        line, chance = fn_line(findings.study.criteria), chance_text(window.chance_over_limit)
        yield "", f"worst window {range_text(window.ratio, _plain)}, times {line}; chance of exceeding it {chance}"
    if widest := [one.name.lower() for one in summary.ranking.swings[:3] if one.p95 > one.p05]:
        yield "", f"Widest sources: {'; '.join(widest)}. The report lists all, and what is left out."


def _plain(value: float) -> str:
    return f"{rounded(value):,g}"
