"""A comparison in words and rounded figures, for the terminal, the map and the report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from corridor.assessment.summary import Summary
from corridor.assessment.verdicts import Verdict
from corridor.outputs.comparison.advice_wording import Format, advice_in_words
from corridor.outputs.comparison.chance_wording import choice_in_words
from corridor.outputs.comparison.labels import listed_names, short_names
from corridor.outputs.comparison.one_line_wording import one_line_findings
from corridor.outputs.style import MISSING, distance, fn_line, head_count, is_missing, listed, number
from corridor.planning.comparison import SideBySide
from corridor.planning.ranking import is_less
from corridor.study.criteria import VERDICT_WORDS, Criteria
from corridor.text.numerals import rounded
from corridor.uncertainty.results import chance_text

_PARTLY = "partly"  # stands for a verdict that is tolerable where there is data
_RISK_IS = {
    Verdict.INTOLERABLE: "intolerable",
    Verdict.REDUCE: "to be reduced as far as practicable",
    _PARTLY: "tolerable only as far as it was assessed",
    Verdict.UNKNOWN: VERDICT_WORDS[Verdict.UNKNOWN],
    Verdict.TOLERABLE: "tolerable",
}


@dataclass(frozen=True)
class FigureRow:
    column: str
    heading: str
    show: Callable[[Any], str]
    values: list[Any]  # in the table's order
    in_terminal: bool = True
    indented: bool = False  # a part of the row above
    hide_if_zero: bool = False

    @property
    def label(self) -> str:
        return f"  {self.heading}" if self.indented else self.heading

    @property
    def cells(self) -> list[str]:
        return [MISSING if is_missing(value) else self.show(value) for value in self.values]

    @property
    def verdicts(self) -> list[Verdict]:
        """Empty in a row of numbers."""
        return [value for value in self.values if isinstance(value, Verdict)]

    @property
    def is_informative(self) -> bool:
        known = [value for value in self.values if not is_missing(value)]
        return any(known) if self.hide_if_zero else bool(known)


def _km(metres: float) -> str:
    return f"{metres / 1000:,.2f}"


def _whole(value: float) -> str:
    return f"{value:,.0f}"


def _per_life(cost: float) -> str:
    return "saves money" if cost < 0 else _whole(rounded(cost, 3)) if cost else "no extra cost"


def _short_verdict(verdict: Verdict) -> str:
    return verdict.value if verdict is Verdict.REDUCE else VERDICT_WORDS[verdict]


def title(comparison: SideBySide) -> str:
    """A search or advice is named after its study."""
    return comparison.name if comparison.search or comparison.advice else comparison.name.capitalize()


def table_rows(comparison: SideBySide, figure: Format = number) -> list[FigureRow]:
    """A row for each figure that is known for any alternative."""
    study, criteria = comparison.baseline.study, comparison.baseline.study.criteria
    money = f", {study.cost.currency}" if study.cost and study.cost.currency else ""
    verdicts = [one.summary.verdicts for one in comparison.ranking]

    table = comparison.table
    per_life = list(table["cost_per_life_saved"].mask(table.index.isin(comparison.unpriced)))

    def row(column: str, heading: str, show: Format, **look: bool) -> FigureRow:
        return FigureRow(column, heading, show, list(table.get(column, [])), **look)

    def limits(unit: str, tolerable: float | None, intolerable: float | None) -> list[FigureRow]:
        """The thresholds between the verdicts of the row above."""
        stated = {f"tolerable up to ({unit})": tolerable, f"intolerable above ({unit})": intolerable}
        return [FigureRow("", words, figure, [limit] * len(verdicts), indented=True) for words, limit in stated.items()]

    rows = [
        row("length_m", "Length, km", _km),
        *(row(f"class_{n}_m", f"in class {n}", _km, indented=True, hide_if_zero=True) for n in (1, 2, 3, 4)),
        row("hca_length_m", "in high-consequence areas", _km, indented=True),
        row("beyond_data_m", "outside the data or at its edge", _km, indented=True, hide_if_zero=True),
        row("cost_length_m", "Cost, as km of ordinary pipe", _km),
        row("crossings", "Crossings", _whole),
        row("steepest_slope_deg", "Steepest ground, degrees", lambda degrees: f"{degrees:.1f}"),
        row("bends", "Bends", _whole),
        row("expected_fatalities_per_year", "Expected deaths a year", figure),
        row("expected_fatalities_p05", "5th percentile", figure, indented=True),
        row("expected_fatalities_p50", "median", figure, indented=True),
        row("expected_fatalities_p95", "95th percentile", figure, indented=True),
        row("chance_safest", "chance of the fewest", chance_text, indented=True),
        row("max_fatalities", "Deaths in the worst accident", figure),
        row("worst_window_ratio", f"Worst window, times {fn_line(criteria)}", figure),
        row("chance_window_over_limit", "chance over the line", chance_text, indented=True),
        row("max_individual_risk", "Highest individual risk", figure),
    ]
    for zone in comparison.baseline.summary.zones:
        heading, ranked = f"Setback distance to {figure(zone.risk)}, m", zone.risk == comparison.level
        rows.append(row(f"setback_{zone.risk:g}_m", heading, _whole, in_terminal=ranked, hide_if_zero=not ranked))
    for kind in ("people", "dwellings"):
        for zone in comparison.baseline.summary.zones:
            heading, ranked = f"{kind.title()} at {figure(zone.risk)} or more", zone.risk == comparison.level
            rows.append(row(f"{kind}_{zone.risk:g}", heading, head_count, in_terminal=ranked, hide_if_zero=not ranked))
    rows += [
        FigureRow("individual_verdict", "Individual risk", _short_verdict, [one.individual for one in verdicts]),
        *limits("a year", criteria.individual_tolerable, criteria.individual_intolerable),
        *_what_is_judged(comparison, figure),
        FigureRow("societal_verdict", "Societal risk", _short_verdict, [one.societal for one in verdicts]),
        *limits("times the line", *(_over_line(criteria) if comparison.baseline.scene.population else (None, None))),
        row("chance_verdict_holds", "Chance that the overall verdict holds", chance_text),
        row("deaths_avoided_per_year", "Deaths avoided a year", figure, hide_if_zero=True),
        row("cost", f"Cost{money}", _whole),
        FigureRow("cost_per_life_saved", f"Cost per life saved{money}", _per_life, per_life),
    ]
    if comparison.on_one_line:  # it has one length in each class, unless a variant states another class
        rows = [one for one in rows if not one.column.startswith("class_") or len(set(one.cells)) > 1]
    return [one for one in rows if one.is_informative]


def _what_is_judged(comparison: SideBySide, figure: Format) -> list[FigureRow]:
    """Where individual risk is judged at people, these figures decide it, and not the highest risk."""
    criteria, judged = comparison.baseline.study.criteria, [one.individual for one in comparison.ranking]
    if criteria.individual_at != "people":
        return []
    figures = {
        "worst place that counts, times its limit": [float(one.ratio.max()) for one in judged],
        f"people over it along {distance(criteria.window)} (fails at 1)": [one.most_in_a_window for one in judged],
    }
    return [FigureRow("", words, figure, own, indented=True, hide_if_zero=True) for words, own in figures.items()]


def _over_line(criteria: Criteria) -> list[float | None]:
    """The tolerable and the intolerable F-N line, in the unit of the worst window's ratio."""
    lines = (criteria.societal_tolerable, criteria.societal_intolerable)
    return [line and line / (criteria.societal_line or line) for line in lines]


def cautions(comparison: SideBySide) -> list[str]:
    """What stands beside the verdicts on a page: every caution, and the warnings about the comparison itself."""
    return list(dict.fromkeys([*comparison.all_notes.cautions, *comparison.notes.warnings]))


def _standing(summary: Summary, has_line: bool) -> str:
    """A key of _RISK_IS."""
    verdicts = summary.verdicts
    passes = verdicts.overall.severity <= Verdict.TOLERABLE.severity
    assessed = Verdict.TOLERABLE in (verdicts.individual, verdicts.societal)
    return _PARTLY if passes and assessed and has_line and summary.uncovered_length_m > 0 else verdicts.overall


def _verdicts(comparison: SideBySide) -> str:
    """Which alternatives fail the criteria, the worst first."""
    has_line = comparison.baseline.study.criteria.societal_line is not None
    standing = {one.study.name: _standing(one.summary, has_line) for one in comparison.findings}
    short = short_names(comparison) if len(standing) > 2 else {name: name for name in standing}
    groups = {key: names for key in _RISK_IS if (names := [short[name] for name in standing if standing[name] == key])}
    if len(groups) > 1 or len(standing) == 1:
        parts = [f"{_RISK_IS[key]} for {listed_names(names)}" for key, names in groups.items()]
        return f"The risk is {'; '.join(parts)}."
    (key,) = groups
    everyone = "both" if len(standing) == 2 else f"all {len(standing)}"
    if key is Verdict.INTOLERABLE:
        return f"No alternative meets the criteria: the risk is intolerable for {everyone}."
    return f"The risk is {_RISK_IS[key]} for {everyone} alternatives."


def conclusions(comparison: SideBySide, figure: Format = number) -> list[str]:
    """The verdicts, then the main finding, then the rest."""
    if comparison.advice:
        return [_verdicts(comparison), *advice_in_words(comparison, comparison.advice, figure)]
    if comparison.on_one_line:
        return [_verdicts(comparison), *one_line_findings(comparison, figure), *choice_in_words(comparison)]
    lines = [_verdicts(comparison), _lead(comparison, figure), *choice_in_words(comparison), *_meeting_fn(comparison)]
    titles: dict[tuple[str, ...], list[str]] = {}
    for aspect in comparison.ranked:
        if aspect.column in comparison.best:
            titles.setdefault(tuple(comparison.best[aspect.column]), []).append(aspect.title)
    lines += [f"Best on {listed(won)}: {listed(names)}." for names, won in titles.items()]
    for name, others in comparison.beaten.items():
        # Of two on one line the safer always wins, which says nothing.
        if rivals := [other for other in others if comparison.line_of[other] != comparison.line_of[name]]:
            lines.append(f"Beaten on everything: {name}, by {listed_names(rivals)}.")
    if not any(comparison.beaten.values()) and len(comparison.table) > 1 and comparison.baseline.scene.population:
        lines.append("No alternative is beaten on everything.")
    return lines


def _meeting_fn(comparison: SideBySide) -> list[str]:
    """What a search found of the F-N criterion, unless its first line meets that anyway."""
    criteria, search = comparison.baseline.study.criteria, comparison.search
    if not (search and search.surface and criteria.societal_line):
        return []
    name = search.summary.cheapest_meeting_fn
    if name is None:
        return [f"No line within the detour was found that meets {fn_line(criteria)}."]
    least = "cheapest" if comparison.ground else "shortest"
    length = distance(comparison.table.at[name, "length_m"])
    return [] if name == least else [f"The {least} line found that meets {fn_line(criteria)}: {name} ({length})."]


def _lead(comparison: SideBySide, figure: Format) -> str:
    table, baseline = comparison.table, comparison.baseline.study.name
    deaths, length, safest = table["expected_fatalities_per_year"], table["length_m"], table.index[0]
    if deaths.isna().any():
        return "With no population data, it cannot be said which line is safer."
    if len(table) == 1:
        return f"No safer line was found than the {safest}, with {figure(deaths[safest])} expected deaths a year."
    if not is_less(deaths.min(), deaths.max()):
        return f"All alternatives have the same expected deaths: {figure(deaths[safest])} a year."
    other = baseline if is_less(deaths[safest], deaths[baseline]) else deaths.index[deaths > deaths[safest] * 1.001][0]
    extra = length[safest] - length[other]
    by = "" if abs(extra) < 1 else f", and is {distance(abs(extra))} {'longer' if extra > 0 else 'shorter'}"
    doubt = " That may be only because it leaves the population data." if safest in comparison.unsure else ""
    return (
        f"Fewest expected deaths: {safest}. It has {figure(deaths[safest])} a year "
        f"against {figure(deaths[other])} for {other}{by}.{doubt}"
    )
