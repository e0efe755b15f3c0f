"""The user's inputs, to alternatives that stand on equal terms."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from corridor.assessment.scene import Scene
from corridor.assessment.societal import Societal
from corridor.errors import InputError, Problems
from corridor.inputs.hashes import input_hashes
from corridor.inputs.opening import load_layer
from corridor.inputs.pipe_data import column_values, likely_columns
from corridor.inputs.vector_layer import VectorLayer
from corridor.notes import Notes
from corridor.planning.derived_studies import off_its_line, with_pipe_model, with_route
from corridor.planning.variants import variant_names, varied, warn_of_dropped_measures
from corridor.study.attributes import ATTRIBUTE_OPTIONS, ATTRIBUTES
from corridor.study.load import is_study_file, load_study
from corridor.study.route import AttributeColumn
from corridor.study.schema import Study
from corridor.text.wording import listing

MOST_ALTERNATIVES = 24
_SHARED = ("population", "buildings", "model", "weather", "frequency", "explosion", "classes", "criteria")
_SHARED_OF_COST = ("currency", "lifetime_years", "discount_rate")
_OWN = ("frequency.landslide", "criteria.title")
_OPTIONS = {
    "population": "--population",
    "buildings": "--buildings",
    "model": "--method or --set",
    "frequency": "--frequency or --set",
    "criteria": "--criteria",
}


@dataclass(frozen=True)
class Alternative:
    study: Study
    notes: Notes = field(default_factory=Notes)
    scene: Scene | None = None  # if it has been read already, with these notes
    societal: Societal | None = None  # of that scene

    @property
    def name(self) -> str:
        return self.study.name

    def called(self, name: str) -> "Alternative":
        return replace(self, study=self.study.model_copy(update={"name": name}))


def gather(
    inputs: Sequence[Any] | Mapping[str, Any],
    by: str | None,
    vary: Sequence[Mapping[str, Any]],
    settings: Mapping[str, Any],
    options: Mapping[str, Any],
    notes: Notes,
) -> list[Alternative]:
    """`by` splits each input on a column. Each of `vary` adds the first input again, as `variants` reads it."""
    sources = list(inputs.values() if isinstance(inputs, Mapping) else inputs)
    template = next(filter(is_study_file, sources), None)
    problems, loaded = Problems(), []
    for source in sources:
        with problems.collect():
            loaded.append(_load(source, template, settings, options, Notes()))
    problems.raise_any()
    names = [str(name) for name in inputs] if isinstance(inputs, Mapping) else _names(loaded, sources)
    alternatives = [one.called(name) for one, name in zip(loaded, names, strict=True)]
    if by:
        alternatives = [part for one in alternatives for part in _split(one, by, prefix=len(sources) > 1)]
    if sources:
        first = alternatives[0]

        def load(changed: Mapping[str, Any], notes: Notes) -> Study:
            study = _load(sources[0], template, {**settings, **changed}, options, notes).study
            return with_route(study, where=first.study.route.where) if by else study

        alternatives += _variants(first, vary, load, notes)
    if not 2 <= len(alternatives) <= MOST_ALTERNATIVES:
        raise InputError(
            f"A comparison takes 2 to {MOST_ALTERNATIVES} alternatives, and there are {len(alternatives)}. Give "
            'several files, a column that names them with --by COLUMN, or a change with --vary "pressure=50 barg".'
        )
    return _on_equal_terms(with_one_frequency_model(_distinct(alternatives), notes), notes)


def _variants(
    first: Alternative,
    vary: Sequence[Mapping[str, Any]],
    load: Callable[..., Study],
    notes: Notes,
) -> list[Alternative]:
    variants = []
    for changes in vary:
        own = Notes()
        variants.append(Alternative(varied(changes, partial(load, notes=own)), own))
    names = variant_names(first.name, vary, [one.study for one in variants])
    variants = [one.called(name) for one, name in zip(variants, names, strict=True)]
    for changes, one in zip(vary, variants, strict=True):
        warn_of_dropped_measures(changes, first.study, one.study, notes)
    return variants


def _load(
    source: Any, template: Any, settings: Mapping[str, Any], options: Mapping[str, Any], notes: Notes
) -> Alternative:
    """A bare route beside a study file takes that study's pipe, people and method."""
    if template is None or is_study_file(source):
        return Alternative(load_study(source, notes, settings, **options), notes)
    name = Path(source).stem if isinstance(source, str | Path) else "route"
    own = {f"route.{key}": options.get(key) for key in ("layer", "where", "crs")}
    study = load_study(
        template, notes, {"name": name, "description": "", "route.file": source, **own, **settings}, **options
    )
    notes.choose("borrowed_study", f"Its pipe, people and method are those of {template}.")
    for_all = {key for key in ATTRIBUTE_OPTIONS if options.get(key) is not None or f"route.{key}" in settings}
    _warn_of_own_pipe(study, [key for key in ATTRIBUTE_OPTIONS if key not in for_all], template, notes)
    return Alternative(off_its_line(study, notes), notes)


def _warn_of_own_pipe(study: Study, keys: list[str], template: Any, notes: Notes) -> None:
    """As in a run, a study's value overrules a column; but this study was not written for this file."""
    route = study.route
    given = {key: value for key in keys if isinstance(value := getattr(route, key), float)}
    for source in route.file if given else ():
        with suppress(InputError):  # reported when the route is read
            layer, _ = load_layer(source, Notes(), route, "lines")
            overruled = [
                repr(column)
                for key, value in given.items()
                for column in likely_columns(layer, ATTRIBUTES[key])
                if not _agrees(layer, key, column, value)
            ]
            if overruled:
                notes.warn(
                    "own_pipe_data_unused",
                    f"{layer.name} has pipe data of its own that is not used ({listing(overruled)}): it takes the "
                    f"pipe of {template}. To use its own, give it a study file that names those columns.",
                )


def _agrees(layer: VectorLayer, key: str, column: str, value: float) -> bool:
    try:
        own = column_values(layer, ATTRIBUTES[key], AttributeColumn.model_validate({"column": column}), Notes())
    except InputError:
        return False
    return bool(np.allclose(own, value, rtol=0.002, atol=0))


def _names(loaded: list[Alternative], sources: list[Any]) -> list[str]:
    """Where names are the same, the files' stems, folders or endings tell them apart."""
    names = [one.name for one in loaded]
    for name, count in Counter(names).items():
        same = [index for index, one in enumerate(loaded) if one.name == name]
        if count > 1 and all(isinstance(sources[index], str | Path) for index in same):
            paths = [Path(sources[index]).absolute() for index in same]
            choices = ([p.stem for p in paths], [p.parent.name for p in paths], [p.suffix[1:] for p in paths])
            if marks := next((marks for marks in choices if len(set(marks)) == count), None):
                for index, mark in zip(same, marks, strict=True):
                    names[index] = f"{name} ({mark})"
    return names


def _distinct(alternatives: list[Alternative]) -> list[Alternative]:
    named: dict[str, Alternative] = {}
    for one in alternatives:
        name, number = one.name, 1
        while name in named:
            number += 1
            name = f"{one.name} ({number})"
        named[name] = one.called(name)
    return list(named.values())


def _split(whole: Alternative, by: str, prefix: bool) -> Iterator[Alternative]:
    route = whole.study.route
    if len(route.file) != 1:
        raise InputError(
            f"--by needs one route file, and {whole.name} has {len(route.file)}. Put the lines in one layer."
        )
    layer, _ = load_layer(route.file[0], Notes(), route, "lines")
    column = layer.find(by, "--by")
    texts = layer.texts(column)
    if (texts == "").any():
        raise InputError(
            f"{layer.name}: {column!r} is blank in {layer.which(texts == '')}. Name the alternative of each, "
            "or leave them out with --where. A part that alternatives share must be repeated for each."
        )
    values = pd.unique(texts)
    if len(values) > MOST_ALTERNATIVES:
        raise InputError(
            f"{layer.name}: {column!r} names {len(values):,} alternatives ({listing(values)}); the limit is "
            f"{MOST_ALTERNATIVES}. Choose another column for --by, or some of them with --where."
        )
    for value in values:
        condition = "\"{}\" = '{}'".format(column.replace('"', '""'), value.replace("'", "''"))
        study = with_route(whole.study, where=f"({route.where}) AND {condition}" if route.where else condition)
        notes = Notes(whole.notes)
        yield Alternative(study, notes).called(f"{whole.name} ({value})" if prefix else value)


def with_one_frequency_model(alternatives: list[Alternative], notes: Notes) -> list[Alternative]:
    """If one gives a cover or a year, those that name no model take the `pipe` model too."""
    if not any(one.study.frequency.by_pipe for one in alternatives):
        return alternatives
    equal = []
    for one in alternatives:
        if not one.study.frequency.by_pipe and "model" not in one.study.frequency.model_fields_set:
            notes.choose("shared_frequency_model", "All alternatives take the pipe model of frequency, as one does.")
            one = replace(one, study=with_pipe_model(one.study))
        equal.append(one)
    return equal


def _on_equal_terms(alternatives: list[Alternative], notes: Notes) -> list[Alternative]:
    first, problems = alternatives[0], Problems()
    cost = next((one.study.cost for one in alternatives if one.study.cost), None)
    uncertainty = next((one.study.uncertainty for one in alternatives if one.study.uncertainty), None)
    if any(one.study.uncertainty not in (None, uncertainty) for one in alternatives):
        problems.add("The alternatives differ in [uncertainty], and need the same draws. Give that table in only one.")
    equal = []
    for one in alternatives:
        for section in _SHARED:
            if keys := _unequal(first.study, one.study, section):
                problems.add(
                    f"{one.name} and {first.name} differ in {listing(keys, 5)}, so they cannot be compared on equal "
                    f"terms. Make that the same in both, or set it for all with {_OPTIONS.get(section, '--set')}."
                )
        for key in _SHARED_OF_COST:
            if one.study.cost and getattr(one.study.cost, key) != getattr(cost, key):
                problems.add(f"{one.name} has another cost.{key} than the others. Make it the same in all.")
        if (one.study.grid, one.study.output.levels) != (first.study.grid, first.study.output.levels):
            notes.choose("shared_grid", f"All alternatives take the grid and contour levels of {first.name}.")
        if cost and not one.study.cost:
            one.notes.choose(
                "borrowed_costs", "It has no costs of its own, and takes those of the first study that has them."
            )
        shared = {"grid": first.study.grid, "output": first.study.output, "cost": one.study.cost or cost}
        equal.append(replace(one, study=one.study.model_copy(update=shared | {"uncertainty": uncertainty})))
    problems.raise_any()
    return equal


def _unequal(one: Study, other: Study, section: str) -> list[str]:
    keys = [key for key in _differences(getattr(one, section), getattr(other, section), section) if key not in _OWN]
    if keys and all(key.endswith(".file") for key in keys):  # perhaps copies of one file
        parts = (Study.model_construct(**{section: getattr(study, section)}) for study in (one, other))
        ours, theirs = ([entry["sha256"] for entry in input_hashes(part)] for part in parts)
        return [] if ours == theirs else keys
    return keys


def _differences(one: Any, other: Any, key: str) -> Iterator[str]:
    if isinstance(one, BaseModel) and isinstance(other, BaseModel):
        for name, value in one:
            yield from _differences(value, getattr(other, name, None), f"{key}.{name}")
    elif isinstance(one, tuple) and isinstance(other, tuple) and len(one) == len(other) and key not in _OWN:
        for ours, theirs in zip(one, other, strict=True):
            yield from _differences(ours, theirs, key)
    elif one is not other and (
        isinstance(one, pd.DataFrame | tuple) or isinstance(other, pd.DataFrame) or one != other
    ):
        yield key
