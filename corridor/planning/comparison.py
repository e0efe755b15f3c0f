"""Alternatives, assessed on one grid and set side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from corridor.assessment.assess import assess
from corridor.assessment.findings import Findings
from corridor.assessment.json_form import json_ready
from corridor.assessment.scene import read_scene
from corridor.assessment.summary import FORMAT_VERSION
from corridor.assessment.transects import rightward
from corridor.errors import InputError, Problems
from corridor.notes import Note, Notes
from corridor.planning.alternatives import Alternative
from corridor.planning.chances import CHANCE_SAFEST, with_chances
from corridor.planning.cost_surface import CostSurface
from corridor.planning.cost_terms import CostTerms
from corridor.planning.line_costs import GROUND_COLUMNS, GroundCosts, price_lines
from corridor.planning.pricing import cost_of, cost_per_life_saved
from corridor.planning.ranking import Aspect, aspects, beaten_by, best_on, is_less
from corridor.planning.results import Recommendation, RouteSearch
from corridor.risk.grid import choose_grid
from corridor.risk.workers import Workers
from corridor.text.wording import listing
from corridor.version import __version__

_EDGE = 0.5  # share of the reach, to either side, that must have data
_UNCOVERED_SHARE, _UNCOVERED_LENGTH = 0.01, 100.0  # more pipe without data than another has, before it matters
_SAME_PLACE = 1.0  # m
_END_GAP = 0.1  # share of its length by which an alternative's ends may lie off the first one's
# Of the table: what an alternative has in summary.json beyond the summary of its own run.
_COMPARED_COLUMNS = (
    "cost",
    "deaths_avoided_per_year",
    "cost_per_life_saved",
    "beyond_data_m",
    "bends",
    CHANCE_SAFEST,
    *GROUND_COLUMNS,
)


@dataclass(frozen=True)
class SideBySide:
    name: str
    findings: list[Findings]  # as given: the first is the baseline
    notes: Notes  # about the comparison itself
    table: pd.DataFrame  # a row for each, by name, lowest expected deaths first
    level: float  # the zone of individual risk that is ranked
    ranked: list[Aspect]  # those that are known for all
    best: dict[str, list[str]]
    beaten: dict[str, list[str]]
    unsure: list[str]  # those that look safe where there is no data
    search: RouteSearch | None = None
    advice: Recommendation | None = None
    ground: GroundCosts | None = None  # with --land or --terrain

    @property
    def baseline(self) -> Findings:
        return self.findings[0]

    @property
    def ranking(self) -> list[Findings]:
        """In the order of the table."""
        by_name = {one.study.name: one for one in self.findings}
        return [by_name[name] for name in self.table.index]

    @cached_property
    def line_of(self) -> dict[str, int]:
        """For each name, the place as given of the first alternative on the same line. Proposals share none."""
        lines: dict[str, int] = {}
        for place, one in enumerate(self.findings):
            earlier = () if self.search else sorted(set(lines.values()))
            lines[one.study.name] = next((line for line in earlier if _same_line(self.findings[line], one)), place)
        return lines

    @property
    def sharing_a_line(self) -> list[Findings]:
        """The alternatives on the line that has the most, as given; none if each has its own."""
        line, count = Counter(self.line_of.values()).most_common(1)[0]
        return [one for one in self.findings if count > 1 and self.line_of[one.study.name] == line]

    @property
    def on_one_line(self) -> bool:
        return len(self.sharing_a_line) == len(self.findings)

    @property
    def unpriced(self) -> list[str]:
        """Variants that save lives at just the baseline's cost, as a wall with no price of its own does."""
        per_life = self.table["cost_per_life_saved"]
        return [name for name, line in self.line_of.items() if line == 0 and per_life[name] == 0]

    @property
    def costs(self) -> pd.Series:
        """Of those that have a cost of their own."""
        return self.table["cost"].drop(self.unpriced).dropna()

    @property
    def costs_differ(self) -> bool:
        return self.baseline.study.name in self.costs and is_less(self.costs.min(), self.costs.max())

    @property
    def proposals(self) -> dict[str, shapely.LineString]:
        """The alternatives that a search drew."""
        return self.search.lines if self.search else {}

    @property
    def surface(self) -> CostSurface | None:
        return self.search.surface if self.search else None

    @property
    def all_notes(self) -> Notes:
        return merge_notes(self.notes, {one.study.name: one.notes for one in self.findings})

    def as_json(self) -> dict[str, Any]:
        """What summary.json holds."""
        notes = self.all_notes
        return json_ready(
            {
                "format_version": FORMAT_VERSION,
                "version": __version__,
                "name": self.name,
                "baseline": self.baseline.study.name,
                "best": self.best,
                **({"search": self.search.summary} if self.search else {}),
                **({"ground": self.ground.summary} if self.ground else {}),
                **({"advice": self.advice} if self.advice else {}),
                "warnings": notes.warnings,
                "assumptions": notes.assumptions,
                "unchecked": notes.unchecked,
                "alternatives": [self._alternative_json(one) for one in self.ranking],
            }
        )

    def _alternative_json(self, findings: Findings) -> dict[str, Any]:
        name = findings.study.name
        row = self.table.loc[name]
        compared = {column: row[column] for column in _COMPARED_COLUMNS if column in row}
        return json_ready(findings.summary) | compared | {"beaten_by": self.beaten[name]}


def _same_line(one: Findings, other: Findings) -> bool:
    ours, theirs = one.scene.joints.vertex_xyz, other.scene.joints.vertex_xyz
    if abs(one.summary.length_m - other.summary.length_m) > _SAME_PLACE:
        return False
    return all(KDTree(a).query(b)[0].max() <= _SAME_PLACE for a, b in ((ours, theirs), (theirs, ours)))


def setback_of(findings: Findings, level: float) -> float | None:
    """The setback distance that every table, plot and sentence of a comparison gives."""
    return next(one.setback_m for one in findings.summary.setbacks if one.risk == level)


def merge_notes(shared: Notes, by_alternative: Mapping[str, Notes]) -> Notes:
    """Each note once, with its kind and id. What holds for only some alternatives carries their names."""
    owners: dict[Note, list[str]] = {}
    for name, notes in by_alternative.items():
        for note in notes:
            owners.setdefault(note, []).append(name)
    merged, already_said = Notes(shared), set(shared)
    for note, names in owners.items():
        if note not in already_said:
            holds_for_all = len(names) == len(by_alternative)
            merged.add(note if holds_for_all else note._replace(text=f"{'; '.join(names)}: {note.text}"))
    return merged


def assess_all(alternatives: Sequence[Alternative], notes: Notes, workers: Workers) -> list[Findings]:
    """All are read before any is computed, so that every problem is reported at once."""
    faults: dict[str, list[str]] = {}
    scenes = []
    for one in alternatives:
        try:
            scenes.append(one.scene or read_scene(one.study, one.notes, workers))
        except InputError as error:
            for problem in error.problems:
                faults.setdefault(problem, []).append(one.name)
    problems = Problems()
    for problem, names in faults.items():
        problems.add(problem if len(names) == len(alternatives) else f"{'; '.join(names)}: {problem}")
    problems.raise_any()
    grid = choose_grid(np.concatenate([scene.joints.vertex_xyz for scene in scenes]), alternatives[0].study.grid, notes)
    pairs = zip(alternatives, scenes, strict=True)
    jobs = [
        partial(assess, one.study, one.notes, grid=grid, scene=scene, societal=one.societal) for one, scene in pairs
    ]
    return workers.side_by_side(jobs, "Assessing the alternatives")


def set_side_by_side(
    name: str, findings: list[Findings], notes: Notes, ground: GroundCosts | None = None
) -> SideBySide:
    table = pd.DataFrame([_figures(one, ground, notes) for one in findings]).set_index("name")
    _add_savings(table, findings[0], notes)
    table = table.sort_values(["expected_fatalities_per_year", "length_m"], kind="stable")
    level = _ranked_level(findings[0])
    ranked = [aspect for aspect in aspects(level) if aspect.column in table and table[aspect.column].notna().all()]
    unsure = looking_safe(table["expected_fatalities_per_year"], table["beyond_data_m"], table["length_m"])
    if unsure:
        km = table.loc[unsure, ["beyond_data_m", "length_m"]] / 1000
        notes.warn(
            "looks_safe_without_data",
            f"{' and '.join(unsure)} may look safe only because "
            f"{'they leave' if len(unsure) > 1 else 'it leaves'} the population data: "
            f"{', '.join(f'{uncovered:,.1f} of {whole:,.1f} km' for uncovered, whole in km.to_numpy())} "
            "lie outside the data or at its edge, where deaths are not counted. Extend the data before you choose.",
        )
    has_people = findings[0].scene.population is not None
    if not has_people:
        notes.warn(
            "ranking_without_people",
            "With no population, the alternatives can be ranked only on length, individual risk and any cost, which "
            "do not say who is safer. Add --population or --buildings for deaths, F-N curves and people in each zone.",
        )
    _warn_of_other_ends(findings, notes)
    beaten = beaten_by(table, [aspect.column for aspect in ranked] if has_people else [], unsure)
    return SideBySide(
        name, findings, notes, table, level, ranked, best_on(table, ranked), beaten, unsure, ground=ground
    )


def _figures(findings: Findings, ground: GroundCosts | None, notes: Notes) -> dict[str, Any]:
    summary, criteria = findings.summary, findings.study.criteria
    classes = summary.location_class_length_m or dict.fromkeys((1, 2, 3, 4), np.nan)
    window, verdicts = summary.worst_window, summary.verdicts
    nobody_dies = 0.0 if summary.population and criteria.societal_line else None
    figures = {
        "length_m": summary.length_m,
        **{f"class_{number}_m": metres for number, metres in classes.items()},
        "class_3_and_4_m": classes[3] + classes[4],
        "hca_length_m": summary.hca_length_m,
        "expected_fatalities_per_year": summary.expected_fatalities_per_year,
        "max_fatalities": summary.max_fatalities,
        "max_individual_risk": summary.max_individual_risk,
        "worst_window_ratio": window.ratio if window else nobody_dies,
        "worst_window_from_m": window.from_m if window else None,
        "worst_window_to_m": window.to_m if window else None,
    }
    for zone in summary.zones:
        people = max((count for count in (zone.people_day, zone.people_night) if count is not None), default=None)
        figures |= {f"people_{zone.risk:g}": people, f"dwellings_{zone.risk:g}": zone.dwellings}
    figures |= {f"setback_{zone.risk:g}_m": setback_of(findings, zone.risk) for zone in summary.zones}
    priced = ground.lines[findings.study.name].per_joint if ground else findings.scene.joints.length
    figures |= {"beyond_data_m": beyond_data(findings), "cost": cost_of(findings, priced, notes)}
    return {
        "name": findings.study.name,
        **{key: np.nan if value is None else float(value) for key, value in figures.items()},
        **(ground.figures(findings.study.name) if ground else {}),
        "individual_verdict": verdicts.individual.value,
        "societal_verdict": verdicts.societal.value,
        "verdict": verdicts.overall.value,
    }


def _add_savings(table: pd.DataFrame, baseline: Findings, notes: Notes) -> None:
    deaths, prices = table["expected_fatalities_per_year"], baseline.study.cost
    table["deaths_avoided_per_year"] = deaths.iloc[0] - deaths
    table["cost_per_life_saved"] = np.nan
    if prices is None:
        return
    for name in table.index[[is_less(value, deaths.iloc[0]) for value in deaths]]:
        extra, avoided = table.at[name, "cost"] - table["cost"].iloc[0], deaths.iloc[0] - deaths[name]
        table.at[name, "cost_per_life_saved"] = cost_per_life_saved(extra, avoided, prices)
    discount = f"discounted at {100 * prices.discount_rate:g}% a year" if prices.discount_rate else "not discounted"
    notes.choose(
        "cost_per_life_basis",
        f"Cost per life saved is against {baseline.study.name}, over {prices.lifetime_years:g} years "
        f"(cost.lifetime_years), {discount}. Every alternative is priced as if it were newly built.",
    )


def _ranked_level(findings: Findings) -> float:
    criteria = findings.study.criteria
    wanted = criteria.individual_tolerable or criteria.individual_intolerable or 1e-6
    return min((zone.risk for zone in findings.summary.zones), key=lambda level: abs(np.log(level / wanted)))


def beyond_data(findings: Findings) -> float | None:
    """Metres of pipe that lie outside the population data, or so near its edge that many deaths could be missed."""
    scene, joints = findings.scene, findings.scene.joints
    if scene.population is None:
        return None
    first, stop = joints.stretches(scene.covered, longest=50.0)
    middle = (first + stop) // 2
    offset = rightward(joints, middle) * _EDGE * scene.reach[joints.pipe[middle], None]
    seen = scene.covered[middle]
    for side in (offset, -offset):
        seen &= scene.population.covers(joints.xyz[middle] + side)
    return float(np.add.reduceat(joints.length, first)[~seen].sum())


def looking_safe(deaths: pd.Series, uncovered: pd.Series, length: pd.Series) -> list[str]:
    """Those with no more deaths than some other alternative, but clearly more pipe that the data does not see."""
    margin = np.maximum(_UNCOVERED_SHARE * length, _UNCOVERED_LENGTH)
    return [
        name for name in deaths.index if ((deaths >= deaths[name]) & (uncovered < uncovered[name] - margin[name])).any()
    ]


def _warn_of_other_ends(findings: list[Findings], notes: Notes) -> None:
    first = findings[0].scene.joints
    for one in findings[1:]:
        joints = one.scene.joints
        if len(first.names) == len(joints.names) == 1:
            ends, own = first.vertex_xyz[[0, -1]], joints.vertex_xyz[[0, -1]]
            gap = min(np.linalg.norm(ends - order, axis=1).max() for order in (own, own[::-1]))
            if gap > _END_GAP * first.length.sum():
                notes.warn(
                    "different_ends",
                    f"{one.study.name} ends {gap / 1000:,.1f} km from where {findings[0].study.name} does. "
                    "Totals are comparable only between lines that do the same job.",
                )


def compare_alternatives(
    alternatives: Sequence[Alternative], terms: CostTerms, notes: Notes, workers: Workers
) -> SideBySide:
    findings = assess_all(alternatives, notes, workers)
    comparison = set_side_by_side("comparison", findings, notes, price_lines(findings, terms, notes))
    _warn_of_free_changes(comparison)
    return with_chances(comparison, workers)


def _warn_of_free_changes(comparison: SideBySide) -> None:
    """A thicker wall that has no price of its own would seem to save lives for nothing."""
    if free := comparison.unpriced:
        comparison.notes.warn(
            "change_without_price",
            f"The cost of {listing(free)} is that of {comparison.baseline.study.name}, as a change of wall, cover or "
            'pressure has no price of its own. Give it one, as in --vary "wall=14 mm; cost.per_km=1.2e6".',
        )
