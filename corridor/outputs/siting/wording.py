"""A development's answer in words, the same on the terminal, in the report and on the maps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from corridor.assessment.societal import JudgedWindow
from corridor.assessment.transects import Setback
from corridor.assessment.verdicts import Verdict
from corridor.outputs.headline import GUIDE_VALUE, multiple
from corridor.outputs.plots.canvas import shorten
from corridor.outputs.setbacks import setback_metres, setback_text
from corridor.outputs.style import chainage, distance, fn_line, listed, number, percent, scientific, words
from corridor.planning.siting.results import (
    CapacityOutcome,
    ClassChange,
    JudgedSite,
    SiteFindings,
    SiteSummary,
    SiteUncertainty,
    site_uncertainty,
)
from corridor.study.criteria import VERDICT_WORDS
from corridor.uncertainty.results import chance_text

_MOST_SITES = 5
_HECTARE = 10_000.0  # m2


class AnswerLine(NamedTuple):
    topic: str
    text: str
    verdict: Verdict | None = None

    @property
    def sentences(self) -> str:
        return f"{VERDICT_WORDS[self.verdict].capitalize()}. {self.text}" if self.verdict else self.text


def area_text(square_metres: float) -> str:
    """
    >>> area_text(31_250), area_text(420.4)
    ('3.12 ha', '0.042 ha')
    """
    return f"{number(square_metres / _HECTARE)} ha"


def title(summary: SiteSummary) -> str:
    return summary.sites[0].name if len(summary.sites) == 1 else f"{len(summary.sites):,} proposed sites"


def worst_first(summary: SiteSummary) -> list[JudgedSite]:
    return sorted(summary.sites, key=lambda site: (-site.verdict.severity, -site.individual_risk, site.distance_m))


def _chances(spread: SiteUncertainty) -> str:
    chances = [
        (one.chance_over_limit, shorten(one.name, 40)) for one in spread.sites if one.chance_over_limit is not None
    ]
    chances = sorted(chances, reverse=True)[:_MOST_SITES]
    if spread.worst_window:
        chances.append((spread.worst_window.chance_over_limit, "the worst window"))
    each = "; ".join(f"{name} {chance_text(chance)}" for chance, name in chances)
    return spread.verdict.sentence + f" Chance of being over the limit: {each}." * bool(each)


def _is_clear_within(site: JudgedSite, setback: Setback) -> bool:
    return site.individual_risk <= setback.risk and site.distance_m < (setback.setback_m or 0)


@dataclass(frozen=True)
class SiteAnswer:
    summary: SiteSummary
    understated: bool
    frequency: Callable[[float], str]  # a terminal may lack superscripts

    @classmethod
    def of(cls, findings: SiteFindings, frequency: Callable[[float], str] = scientific) -> "SiteAnswer":
        return cls(findings.summary, findings.built.scene.understated, frequency)

    @property
    def lead(self) -> str:
        summary, verdicts = self.summary, self.summary.verdicts
        if verdicts.overall is Verdict.INTOLERABLE:
            return f"Not as proposed: {self._grounds(Verdict.INTOLERABLE)}."
        if verdicts.overall is Verdict.REDUCE:
            return f"Only if the risk is reduced as far as practicable, or justified: {self._grounds(Verdict.REDUCE)}."
        if self.understated:
            return "The proposal cannot be judged, as part of the hazard is not modelled."
        if not summary.pipe_in_reach:
            nearest = distance(min(site.distance_m for site in summary.sites))
            return f"The proposal is out of reach of any accident of this pipeline, which is {nearest} away."
        if verdicts.overall is Verdict.TOLERABLE:
            return "The proposal meets the criteria."
        if verdicts.individual is Verdict.TOLERABLE:
            return "The proposal meets the limits on individual risk, but societal risk cannot be judged."
        return "The proposal cannot be judged on these criteria and data."

    def _grounds(self, verdict: Verdict) -> str:
        summary, grounds = self.summary, []
        names = [shorten(site.name, 40) for site in summary.sites if site.verdict is verdict]
        if names:
            where = listed(names) if len(names) <= 3 else f"{len(names):,} sites"
            limit = "limit" if verdict is Verdict.INTOLERABLE else "tolerable limit"
            grounds.append(f"individual risk on {where} is over the {limit}")
        if summary.verdicts.societal is verdict:
            before, line = summary.before.worst_window, fn_line(summary.settings.criteria)
            line = "the intolerable F-N line" if verdict is Verdict.INTOLERABLE else line
            already = before is not None and before.verdict is verdict
            grounds.append(f"societal risk {'is already' if already else 'would be'} over {line}")
        return ", and ".join(grounds)

    @property
    def reasons(self) -> list[AnswerLine]:
        summary, sites = self.summary, worst_first(self.summary)
        reasons = [AnswerLine(shorten(site.name, 40), self._site(site), site.verdict) for site in sites[:_MOST_SITES]]
        if rest := sites[_MOST_SITES:]:
            reasons.append(AnswerLine("Other sites", f"{len(rest):,} more, none worse, are in sites.csv."))
        for setback in summary.setbacks:
            text = f"To {self.frequency(setback.risk)} a year: {setback_text(setback, 'the pipe in reach')}."
            if any(_is_clear_within(site, setback) for site in sites):
                text += " A site can pass nearer than that: risk falls sooner outside a bend, or beside a measure."
            reasons.append(AnswerLine("Setback", text))
        if summary.pipe_in_reach:
            reasons.append(AnswerLine("Societal risk", self._societal(), summary.verdicts.societal))
            reasons.append(AnswerLine("Room for people", self._capacity()))
        if summary.class_changes:
            reasons.append(AnswerLine("Location class", self._classes()))
        if spread := site_uncertainty(summary):
            reasons.append(AnswerLine("How sure", _chances(spread)))
        return reasons

    def _site(self, site: JudgedSite) -> str:
        where = f"{distance(site.distance_m)} from the pipe" if site.distance_m else "crossed by the pipe"
        text = f"Judged as {words(site.use)}, {where}"
        if not site.in_reach:
            return f"{text}, and out of its reach."
        text += f": individual risk is up to {self.frequency(site.individual_risk)} a year"
        if site.risk_limit is None:
            return f"{text}, on which the criteria set no limit."
        text += f", against a limit of {self.frequency(site.risk_limit)}."
        if site.buildable_share is None or site.verdict is Verdict.TOLERABLE:
            return text
        if not site.buildable_share:
            return f"{text} No part of it is under that."
        part = f"{percent(site.buildable_share)} of it"
        if site.area_m2 and site.buildable_area_m2:
            part = f"{area_text(site.buildable_area_m2)}, or {part}"
        return f"{text} Under that, and so buildable: {part}."

    def _societal(self) -> str:
        summary, criteria = self.summary, self.summary.settings.criteria
        before, after = summary.before, summary.after
        cases = [
            (when, risk.worst_window, risk.expected_fatalities_per_year)
            for when, risk in (("today", before), (self._with_what, after))
            if risk.expected_fatalities_per_year is not None
        ]
        sentences = [] if summary.people is not None else ["The proposal has no count of people."]
        if not criteria.societal_line:
            sentences.append("The criteria have no F-N line.")
        elif cases:
            lines = (fn_line(criteria), "it")
            ratios = (
                f"{_multiple(window)} {line} {when}" for (when, window, _), line in zip(cases, lines, strict=False)
            )
            sentences.append(f"The worst {distance(criteria.window)} of pipe reaches {', and '.join(ratios)}.")
        if cases:
            deaths = ", and ".join(f"{self.frequency(expected)} {when}" for when, _, expected in cases)
            sentences.append(f"Expected deaths a year from the pipe in reach: {deaths}.")
        if criteria.line_is_guide and summary.verdicts.societal is Verdict.REDUCE:
            sentences.append(GUIDE_VALUE)
        return " ".join(sentences)

    @property
    def _with_what(self) -> str:
        alone = self.summary.before.expected_fatalities_per_year is None
        return "for the proposal's people alone" if alone else "with the proposal"

    def _capacity(self) -> str:
        summary, capacity = self.summary, self.summary.capacity
        line, window = fn_line(summary.settings.criteria), summary.before.worst_window
        if capacity.outcome is CapacityOutcome.NO_LINE:
            return "No number can be given, as the criteria have no F-N line."
        if capacity.outcome is CapacityOutcome.NOT_MODELLED:
            return "No number can be given, as part of the hazard is not modelled."
        if capacity.outcome is CapacityOutcome.ALREADY_OVER and window:
            place = f"{chainage(window.from_m, window.to_m)} of {shorten(window.route, 40)}"
            return f"None under {line}, which is already crossed without the proposal, at {place}."
        if capacity.outcome is CapacityOutcome.NEVER_CROSSED:
            return f"No number of people that could be there crosses {line}; up to {capacity.tried_up_to:,} were tried."
        if not capacity.people:
            return f"None: one more person would cross {line}."
        text = f"{'At most' if summary.uncovered_length_m else 'Up to'} {capacity.people:,}"
        if capacity.people_day != capacity.people_night:
            text += f" ({capacity.people_day:,.0f} by day, {capacity.people_night:,.0f} by night)"
        text += f" before {line} is crossed"
        if summary.people:
            text += f", spread as the {summary.people:,.0f} proposed are."
        else:
            text += ", if they are spread evenly and are there day and night."
        if summary.uncovered_length_m:
            text += " People who are missing from the data would lower that."
        if summary.verdicts.individual.severity > Verdict.TOLERABLE.severity:
            text += " The limit on individual risk still applies."
        return text

    def _classes(self) -> str:
        changes = self.summary.class_changes
        by_step: dict[str, list[ClassChange]] = {}
        for one in changes:
            start = f"from {one.class_before} to" if one.class_before else "to at least"
            by_step.setdefault(f"{start} {one.class_after}", []).append(one)
        text = f"Rises {listed([f'{step} along {_length(own)}' for step, own in sorted(by_step.items())])} of pipe."
        if thin := [one for one in changes if one.wall_is_too_thin]:
            worst = max(thin, key=lambda one: (one.required_wall_mm_after or 0) - (one.wall_mm or 0))
            text += f" The wall is then too thin along {_length(thin)}: it is {number(worst.wall_mm)} mm"
            text += f", and {number(worst.required_wall_mm_after)} mm is needed."
        elif needed := max(one.required_wall_mm_after or 0 for one in changes):
            has = ", which the pipe has" if all(one.wall_mm for one in changes) else ""
            text += f" The wall needed is then up to {number(needed)} mm{has}."
        else:
            text += " Give --grade and --wall to check the wall against that."
        today, built = (
            sum(getattr(one, f"leaks_per_km_year_{when}") * (one.to_m - one.from_m) for one in changes)
            for when in ("before", "after")
        )
        if today and abs(built / today - 1) > 1e-9:
            text += f" By the study's class factors, leaks there become {number(built / today, 2)} times as frequent."
        return text


def _length(changes: Sequence[ClassChange]) -> str:
    return setback_metres(sum(one.to_m - one.from_m for one in changes))


def _multiple(window: JudgedWindow | None) -> str:
    return multiple(window.ratio if window and window.ratio else 0)
