"""Advice in words, for the terminal, the map and the report."""

from collections.abc import Callable, Iterator

from corridor.assessment.verdicts import Verdict
from corridor.hazards.frequency.pipe_rules import COVER_RANGE
from corridor.hazards.frequency.records import EXTERNAL_INTERFERENCE, GROUND_MOVEMENT
from corridor.outputs.style import chainage, distance, listed, percent, words
from corridor.planning.advice import LOWEST_PRESSURE
from corridor.planning.comparison import SideBySide
from corridor.planning.goal import NOT_INTOLERABLE, TOLERABLE, limits_for
from corridor.planning.results import AdviceOutcome, Recommendation, Shortfall
from corridor.planning.trials import INDIVIDUAL, SOCIETAL
from corridor.study.attributes import COVER, PRESSURE, WALL

Format = Callable[[float], str]
_MINOR_CAUSE = 0.1  # share of the risk under which a cause is not named
_STABLE_GROUND = "--set frequency.ground=stable"
_AT_ITS_UTMOST = {
    PRESSURE.key: ("Lowering the pressure", f"at {LOWEST_PRESSURE / 10:g} barg"),
    WALL.key: ("A thicker wall", "with the thickest that mills make along the whole route"),
    COVER.key: ("More cover", f"with {COVER_RANGE[1]:g} m, the most that counts, along the whole route"),
}


def advice_in_words(comparison: SideBySide, advice: Recommendation, figure: Format) -> Iterator[str]:
    """The answer first."""
    yield _answer(comparison, advice)
    yield from _changes(comparison, advice, figure)
    if advice.shortfall:
        yield _causes_left(advice.measure, advice.shortfall)
        yield from _what_else(comparison, advice, advice.shortfall, figure)
    if comparison.table["beyond_data_m"].max() > 0:
        yield "Part of the route is outside the population data or at its edge, and may need more."


def _answer(comparison: SideBySide, advice: Recommendation) -> str:
    measure, kinds = advice.measure, list(advice.ratio_after)
    if advice.outcome is AdviceOutcome.NOT_ENOUGH:
        kinds = [kind for kind in kinds if advice.ratio_after[kind] > 1] or kinds
    limit = "limit" if advice.aim == TOLERABLE else "intolerable limit"
    goal = f"the {limit}{'s' * (len(kinds) > 1)} on {listed(kinds)} risk ({comparison.baseline.study.criteria.title})"
    meets = "meets" if advice.aim == TOLERABLE else "keeps under"
    if advice.outcome is AdviceOutcome.NOT_NEEDED:
        return f"The route already {meets} {goal}."
    if advice.outcome is AdviceOutcome.NOT_ENOUGH:
        what, most = _AT_ITS_UTMOST.get(measure, (f"The measure {measure}", "along the whole route"))
        return f"{what} cannot meet {goal}, even {most}."
    if advice.pressure_barg is not None:
        return f"The route {meets} {goal} at {advice.pressure_barg:g} barg or less."
    values = sorted({one.at_least for one in advice.stretches if one.at_least}, key=lambda text: float(text.split()[0]))
    if values:
        span = values[0] if len(values) == 1 else f"{values[0]} to {values[-1]}"
        measure = f"a {measure} of {span}"
    count, share = len(advice.stretches), (advice.length_m or 0) / comparison.baseline.summary.length_m
    return (
        f"The route {meets} {goal} with {measure} on {distance(advice.length_m)}, "
        f"{percent(min(share, 1))} of its length, in {count} stretch{'es' * (count > 1)}."
    )


def _changes(comparison: SideBySide, advice: Recommendation, figure: Format) -> Iterator[str]:
    criteria, after = comparison.baseline.study.criteria, advice.ratio_after
    limits = limits_for(advice.aim, criteria)

    def change(kind: str, unit: float) -> str:
        old, new = figure(advice.ratio_before[kind] * unit), figure(after[kind] * unit)
        return f"is {old}" if old == new else f"goes from {old} to {new}"

    def side(kind: str) -> str:
        return "just " * (0.98 < after[kind] < 1.02) + ("under" if after[kind] <= 1 else "over")

    if after.get(INDIVIDUAL) == 0:
        yield "Less than one person in any window is over the individual limit."
    elif INDIVIDUAL in after and criteria.depends_on_use and criteria.individual_at == "people":
        yield f"The worst place {change(INDIVIDUAL, 1)} times its individual limit, which is {side(INDIVIDUAL)} it."
    elif INDIVIDUAL in after:
        limit = limits[INDIVIDUAL]
        place = "where people are or may be" if criteria.individual_at == "people" else "on the pipe"
        yield (
            f"The highest individual risk {place} {change(INDIVIDUAL, limit)} a year, "
            f"which is {side(INDIVIDUAL)} the limit of {figure(limit)}."
        )
    if SOCIETAL in after:
        of_two = criteria.societal_tolerable and criteria.societal_intolerable
        which = ("tolerable " if advice.aim == TOLERABLE else "intolerable ") if of_two else ""
        yield f"The worst window {change(SOCIETAL, 1)} times the {which}F-N line, which is {side(SOCIETAL)} the line."


def _causes_left(measure: str, shortfall: Shortfall) -> str:
    shares = list(shortfall.by_cause.items())
    main = [shares[0], *(item for item in shares[1:] if item[1] >= _MINOR_CAUSE)]
    causes = listed([f"{words(cause)} ({percent(share)})" for cause, share in main])
    only_digging = measure in (WALL.key, COVER.key) and main[0][0] != EXTERNAL_INTERFERENCE
    why = f" The {measure} acts mainly on {words(EXTERNAL_INTERFERENCE)}." if only_digging else ""
    return f"Where it still fails, the risk comes from {causes}.{why}"


def _what_else(comparison: SideBySide, advice: Recommendation, shortfall: Shortfall, figure: Format) -> Iterator[str]:
    after, stable = advice.ratio_after, shortfall.ratio_on_stable_ground
    if stable is not None and (stable <= 1 or shortfall.by_cause[GROUND_MOVEMENT] >= _MINOR_CAUSE):
        effect = "is then enough" if stable <= 1 else f"then gets to {figure(stable)} times the limit"
        yield (
            "If you know that the ground does not slide, subside or wash out, "
            f"state that with {_STABLE_GROUND}. The measure {effect}."
        )
    for kind in (kind for kind in after if after[kind] <= 1 < advice.ratio_before[kind]):
        yield f"It can meet the {kind} limit alone: add --risk {kind} to see how."
    old, new = (one.summary.verdicts.overall for one in comparison.findings)
    if advice.aim == TOLERABLE and old is Verdict.INTOLERABLE and new is not Verdict.INTOLERABLE:
        yield f'It can take the route out of "intolerable": add --aim {NOT_INTOLERABLE} to see how.'
    digging = shortfall.by_cause.get(EXTERNAL_INTERFERENCE, 0) >= _MINOR_CAUSE
    others = [one for one in (*([WALL.key, COVER.key, "slab"] * digging), PRESSURE.key) if one != advice.measure]
    tips = [f"--measure {one}" for one in others]
    yield f"Otherwise try {', '.join([*tips, 'or ' * bool(tips) + 'another line from corridor route'])}."


def stretch_rows(comparison: SideBySide) -> list[list[str]]:
    """The run, the chainage, the length, and any wall or cover."""
    return [
        [stretch.route, chainage(stretch.from_m, stretch.to_m), distance(stretch.length_m), stretch.at_least or ""]
        for stretch in (comparison.advice.stretches if comparison.advice else ())
    ]
