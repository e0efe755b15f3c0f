"""A study's leak frequencies by cause and size, for any pipe under any measures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from corridor.errors import Problems
from corridor.hazards.frequency import pipe_rules, remarks
from corridor.hazards.frequency.measures import Change, replaced_rates, strongest_factors
from corridor.hazards.frequency.pipe_rules import FITTED, Coefficients, Specs
from corridor.hazards.frequency.records import GROUND_MOVEMENT, rates_in_si
from corridor.hazards.model import LeakTable
from corridor.notes import Notes
from corridor.study.attributes import COVER, FAILURE_RATE
from corridor.study.frequency import PER_1000_KM, RATE_UNITS, FrequencySettings, Mitigation

STABLE_GROUND_RUPTURES = 2.1e-4 * PER_1000_KM  # the UK's background rate
_PLAUSIBLE = (0.002, 20.0)  # leaks per 1000 km and year: wide around EGIG's 0.15, yet a unit 1000 times off shows


@dataclass(frozen=True)
class LeakFrequencies:
    """Rates are (pipes, causes, sizes) arrays. With a `drawn` table, an axis of draws comes before those."""

    table: LeakTable
    settings: FrequencySettings
    mitigation: Sequence[Mitigation]
    coefficients: Coefficients = FITTED
    # (draws, causes, sizes), in place of the table's rates. The factors on them, and rates that replace them, stay.
    drawn: np.ndarray | None = None

    @classmethod
    def of(
        cls, published: LeakTable, settings: FrequencySettings, mitigation: Sequence[Mitigation], notes: Notes
    ) -> Self:
        """`published` is the hazard model's table, which the study's own replaces."""
        table = (
            LeakTable(rates_in_si(settings.table, RATE_UNITS[str(settings.unit)]), "") if settings.table else published
        )
        if settings.landslide and GROUND_MOVEMENT not in table.rates:
            table = table._replace(rates={**table.rates, GROUND_MOVEMENT: (0.0, 0.0, 0.0)})
        frequencies = cls(table, settings, mitigation)
        frequencies._check_causes()
        frequencies._remark(notes)
        return frequencies

    @property
    def causes(self) -> tuple[str, ...]:
        return tuple(self.table.rates)

    @property
    def base(self) -> np.ndarray:
        """The table, by cause and size."""
        return np.array(list(self.table.rates.values()))

    @property
    def changes(self) -> dict[str, Change]:
        """All that changes rates directly, by the key that messages name each with."""
        measures = {f"mitigation.{n}": one for n, one in enumerate(self.mitigation, 1) if not one.minimum}
        return measures | {f"frequency.landslide.{n}": one for n, one in enumerate(self.settings.landslide, 1)}

    def check_pipes(self, specs: Specs, notes: Notes) -> None:
        """Refuse pipes that cannot be given a frequency, and note what is assumed of the others."""
        remarks.check_hoop_stress(specs, notes, by_pipe=self.settings.by_pipe)
        from_table = np.isnan(specs[FAILURE_RATE.key])
        if from_table.any():
            if self.table.source:
                notes.assume("frequency_source", self.table.source)
            own = {key: values[from_table] for key, values in specs.items()}
            if self.settings.by_pipe:
                if "model" not in self.settings.model_fields_set:
                    notes.choose("pipe_model_chosen", "Leak frequency follows the pipe, as with --frequency pipe.")
                remarks.remark_on_pipe_model(self.table, own, notes)
            else:
                remarks.remark_on_average(own, notes)
        if not from_table.all():
            self._remark_on_own_rates(notes)
        deepest = max((one.depth or 0.0 for one in self.mitigation), default=0.0)
        cover = np.nan_to_num(specs[COVER.key], nan=pipe_rules.USUAL_COVER)
        if self.settings.by_pipe and deepest and cover.min() + deepest > pipe_rules.COVER_RANGE[1] + 1e-9:
            remarks.warn_of_held_cover(notes)

    def unmitigated(self, location_class: np.ndarray, specs: Specs) -> np.ndarray:
        *_, (_, rates) = self.steps(location_class, specs)
        return rates

    def steps(self, location_class: np.ndarray, specs: Specs) -> Iterator[tuple[str, np.ndarray]]:
        """From the table to the unmitigated rates: the reason for each step, and the rates after it."""
        start = self.base if self.drawn is None else self.drawn
        rates = np.repeat(start[..., None, :, :], len(location_class), axis=-3)
        own = specs[FAILURE_RATE.key][:, None, None]
        for reason, causes, factor in self._factors(location_class, specs):
            acts = np.isin(self.causes, causes)[:, None] & np.isnan(own)
            rates = rates * np.where(acts, factor[..., None, :], 1.0)
            yield reason, rates
        yield "your own failure rate", np.where(np.isnan(own), rates, own / self.base.sum() * self.base)

    def _factors(self, location_class: np.ndarray, specs: Specs) -> Iterator[tuple[str, Sequence[str], np.ndarray]]:
        settings = self.settings
        if settings.by_pipe:
            for one in pipe_rules.adjustments(self.table, specs, self.coefficients):
                yield one.reason, [one.cause], one.factor
        if settings.ground == "stable":
            factor = min(STABLE_GROUND_RUPTURES / self.table.rates[GROUND_MOVEMENT][-1], 1.0)
            yield "stable ground", [GROUND_MOVEMENT], np.array([[factor]])
        if settings.class_factors:
            by_class = np.array([max(settings.class_factors), *settings.class_factors])  # 0 is an unknown class
            yield "location class", settings.class_causes or self.causes, by_class[location_class, None]

    def mitigated(self, rates: np.ndarray, cover: np.ndarray, changes: Sequence[Change]) -> np.ndarray:
        """The rates of pipes, each with its cover, where all of `changes` apply."""
        rates = rates.copy()
        for cause, replacement in replaced_rates(changes, self.table).items():
            rates[..., self.causes.index(cause), :] = replacement
        measures = [change for change in changes if isinstance(change, Mitigation)]
        if self.settings.by_pipe:  # extra cover then adds to the pipe's own, under the one rule for both
            for cause in {str(one.acts_on) for one in measures if one.depth}:
                added = max(one.depth or 0.0 for one in measures if one.acts_on == cause)
                after, before = (pipe_rules.cover_factor(cover, self.coefficients, more) for more in (added, 0.0))
                rates[..., self.causes.index(cause), :] *= (after / before)[..., None]
            measures = [one for one in measures if not one.depth]
        for only, factor in strongest_factors(measures):
            rates[..., self.causes.index(only) if only else slice(None), :] *= factor
        return rates

    def _check_causes(self) -> None:
        problems = Problems()
        named = {f"mitigation.{n} ({one.measure})": [one.acts_on] for n, one in enumerate(self.mitigation, 1)}
        for key, wanted in (named | {"frequency.class_causes": list(self.settings.class_causes)}).items():
            for cause in wanted:
                if cause and cause not in self.causes:
                    problems.add(
                        f"{key} acts on {cause}, which is not among the causes of leaks ({', '.join(self.causes)}). "
                        "Name one of those as its cause, or give a frequency.table that has it."
                    )
        if self.settings.ground == "stable" and not self.table.rates.get(GROUND_MOVEMENT, [0])[-1]:
            problems.add(
                f'frequency.ground = "stable" lowers the ruptures by {GROUND_MOVEMENT}, and the table of leaks has '
                "none. Remove it."
            )
        problems.raise_any()

    def _remark(self, notes: Notes) -> None:
        if self.table.unchecked:
            notes.mark_unchecked("unchecked_frequencies", self.table.unchecked)
        total = self.base.sum() / PER_1000_KM
        if self.settings.table and not _PLAUSIBLE[0] <= total <= _PLAUSIBLE[1]:
            notes.warn(
                "implausible_frequency_table",
                f"frequency.table adds up to {total:.3g} leaks per 1000 km and year, far from EGIG's 0.15. "
                "Check frequency.unit.",
            )
        if self.settings.ground == "stable":
            notes.choose("stable_ground", "The ground is stable, as the study states, outside any landslide zones.")
            notes.mark_unchecked(
                "unchecked_stable_ground",
                f"The {STABLE_GROUND_RUPTURES / PER_1000_KM:.1e} ruptures per 1000 km and year on stable ground, "
                "which is the UK's background rate.",
            )
        for one in self.mitigation:
            if one.factor is None and "unchecked" in one.preset and not (one.depth and self.settings.by_pipe):
                notes.mark_unchecked("unchecked_measure", one.preset["unchecked"])

    def _remark_on_own_rates(self, notes: Notes) -> None:
        notes.assume(
            "own_failure_rate",
            "Where route.failure_rate gives a total, it is shared among causes and sizes as in the table. "
            "The wall, cover, year and ground do not change it.",
        )
        if self.settings.class_factors:
            notes.warn(
                "unused_class_factors",
                "frequency.class_factors have no effect where route.failure_rate gives the frequency.",
            )
