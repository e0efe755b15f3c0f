"""Alternatives on one line, in words. The safest wins every ranking, so what counts is the gain and its price."""

from collections.abc import Iterator

from corridor.assessment.verdicts import Verdict
from corridor.outputs.comparison.advice_wording import Format
from corridor.outputs.comparison.labels import listed_names, short_names
from corridor.outputs.style import distance, percent
from corridor.planning.comparison import SideBySide
from corridor.planning.ranking import is_less
from corridor.text.numerals import rounded


def one_line_findings(comparison: SideBySide, figure: Format) -> Iterator[str]:
    """The main finding first."""
    yield f"All share one line. {_deaths(comparison, figure)}"
    yield from _setbacks(comparison, figure)
    if comparison.baseline.scene.population:
        yield from _value_for_money(comparison)


def _name(comparison: SideBySide, name: str) -> str:
    return listed_names([short_names(comparison)[name]])


def _deaths(comparison: SideBySide, figure: Format) -> str:
    deaths, baseline = comparison.table["expected_fatalities_per_year"], comparison.baseline.study.name
    if deaths.isna().any():
        return "With no population data, only their individual risk can be compared."
    if not is_less(deaths.min(), deaths.max()):
        return f"All have the same expected deaths: {figure(deaths[baseline])} a year."
    if not is_less(deaths.min(), deaths[baseline]):
        return f"None has fewer expected deaths than {baseline}, with {figure(deaths[baseline])} a year."
    return (
        f"Fewest expected deaths: {_name(comparison, deaths.index[0])}. It has {figure(deaths.min())} a year, "
        f"{percent(1 - deaths.min() / deaths[baseline])} fewer than the {figure(deaths[baseline])} of {baseline}."
    )


def _setbacks(comparison: SideBySide, figure: Format) -> Iterator[str]:
    metres = comparison.table[f"setback_{comparison.level:g}_m"].dropna()
    if len(metres) and metres.max() - metres.min() >= 1:
        least, most = (
            listed_names([short_names(comparison)[name] for name in metres.index[metres == value]])
            for value in (metres.min(), metres.max())
        )
        yield (
            f"The setback distance to {figure(comparison.level)} a year goes from {distance(metres.max())} for {most} "
            f"down to {distance(metres.min())} for {least}."
        )


def _value_for_money(comparison: SideBySide) -> Iterator[str]:
    table, prices = comparison.table, comparison.baseline.study.cost
    if prices is None:
        yield "To weigh the deaths avoided against cost, give the study a [cost] table, and each variant its price."
        return
    per_life = table["cost_per_life_saved"]
    for name in per_life.index[per_life < 0]:
        yield f"Both safer and cheaper than {comparison.baseline.study.name}: {_name(comparison, name)}."
    if len(paid := per_life[per_life > 0]):
        cost = f"{rounded(paid.min(), 3):,.0f} {prices.currency}".strip()
        yield f"Lowest cost per life saved: {_name(comparison, paid.idxmin())}, at {cost}."
    tolerable = comparison.costs[table["verdict"] == Verdict.TOLERABLE.value]
    if comparison.costs_differ and len(tolerable):
        among = " of those with a price" * (len(comparison.costs) < len(table))
        yield f"Cheapest{among} that is tolerable: {_name(comparison, tolerable.idxmin())}."
