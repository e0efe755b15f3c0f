"""The options that commands share, declared once."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option
from typer.core import TyperCommand, TyperOption

from corridor.cli.arguments import checked_arguments
from corridor.cli.dialog import InDialog
from corridor.cli.terminal import warn
from corridor.errors import InputError
from corridor.study.attributes import ATTRIBUTE_OPTIONS, ATTRIBUTES, Attribute
from corridor.study.presets import (
    DEFAULT_CRITERIA,
    DEFAULT_FLUID,
    DEFAULT_METHOD,
    criteria_presets,
    method_presets,
    one_of,
)

if TYPE_CHECKING:
    from corridor.notes import Notes
    from corridor.study.schema import Study


def _text(metavar: str, text: str, dialog: InDialog | None = None) -> Any:
    return Annotated[str | None, Option(metavar=metavar, help=text, show_default=False), dialog]


def _texts(metavar: str, text: str, dialog: InDialog | None = None) -> Any:
    return Annotated[list[str] | None, Option(metavar=metavar, help=text, show_default=False), dialog]


def _files(text: str, dialog: InDialog | None = None) -> Any:
    return Annotated[list[Path] | None, Option(metavar="FILE", help=f"{text} Repeatable.", show_default=False), dialog]


def _attribute(attribute: Attribute) -> Any:
    units = attribute.reader.usual_units if attribute.reader.needs_unit else ()
    unit = f":{units[0]}" if units else ""
    dialog = InDialog(attribute.noun.capitalize(), attribute.example.strip('"'), column_units=units)
    return _text("VALUE", f"{attribute.description}: {attribute.reader.example}, or column:NAME{unit}.", dialog)


def _fluids() -> list[str]:
    from corridor.hazards.registry import built_in_fluids

    return built_in_fluids()


_DECLARED = {
    **{key: _attribute(ATTRIBUTES[key]) for key in ATTRIBUTE_OPTIONS},
    "fluid": _text("NAME", "What the pipe carries.", InDialog(choices=_fluids)),
    "flow": _text("FLOW", 'Of a liquid line: "600 m3/h" or "90000 bbl/d".', InDialog(advanced=True)),
    "frequency": _text(
        "MODEL",
        "pipe: leaks depend on wall, steel, cover and year. average: they do not (default with no cover or year).",
        InDialog("Leak frequency", choices=lambda: ("pipe", "average")),
    ),
    "method": _text("NAME", f"{one_of(method_presets(), DEFAULT_METHOD)}.", InDialog(choices=method_presets)),
    "set": Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Any study key: model.probit=lees. Repeatable."),
        InDialog("Other study keys", advanced=True),
    ],
    "layer": _text("NAME", "The layer of the route file.", InDialog("Layer of a route file", advanced=True)),
    "where": _texts(
        "FILTER",
        "Which features of the route: \"STATUS = 'I'\". If repeated, all must hold.",
        InDialog("Filter on the route", advanced=True),
    ),
    "crs": _text(
        "CODE", "The CRS that the route file is in, if it does not say.", InDialog("CRS of the route", advanced=True)
    ),
    "population": _files("A layer or raster that counts people.", InDialog(study_table="population.{}")),
    "people": _texts(
        "COLUMN",
        "The column that holds the count. Several are added together. Repeatable.",
        InDialog("Columns of people", column_of=("population", "buildings")),
    ),
    "buildings": _files(
        "A layer in which a feature is one dwelling, unless a column says more.",
        InDialog(shapes=("vector",), study_table="buildings.{}"),
    ),
    "receptors": _files(
        "Named points, lines or plots at which to judge individual risk.", InDialog(shapes=("vector",))
    ),
    "criteria": _text("NAME", f"{one_of(criteria_presets(), DEFAULT_CRITERIA)}.", InDialog(choices=criteria_presets)),
    "cell": _text("LENGTH", 'Side of a raster cell; "10 m" by default.', InDialog("Raster cell", advanced=True)),
    "joint": _text("LENGTH", 'Length of a joint; "12 m" by default.', InDialog("Joint length", advanced=True)),
    "uncertainty": Annotated[
        bool, Option("--uncertainty", help="Say how sure the results are: ranges, and chances of exceeding a limit.")
    ],
    "out": _text("DIR", "Folder for the results; maps/<study name> by default.", InDialog(left_out="It is OUTPUT.")),
    "threads": Annotated[
        int | None, Option(metavar="N", help="Threads to use; all cores by default."), InDialog(advanced=True)
    ],
    "scheduler": _text("ADDRESS", "Compute on this Dask cluster.", InDialog("Dask scheduler", advanced=True)),
    "quiet": Annotated[
        bool, Option("--quiet", help="Print only warnings and errors."), InDialog(left_out="The log takes all.")
    ],
}
PIPE = (*ATTRIBUTE_OPTIONS, "fluid", "flow", "frequency", "method", "set")
INPUTS = (*PIPE, "layer", "where", "crs", "population", "people", "buildings", "receptors", "criteria", "cell", "joint")
RUNNING = ("out", "threads", "scheduler", "quiet")
ALL = (*INPUTS, "uncertainty", *RUNNING)


class CorridorCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        valued = [option for option in self.params if isinstance(option, TyperOption) and not option.is_flag]
        return super().parse_args(ctx, checked_arguments(args, {flag: one for one in valued for flag in one.opts}))

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Names the fluids only when help is shown, as that loads every hazard model."""
        for option in self.params:
            if isinstance(option, TyperOption) and option.name == "fluid":
                option.help = f"{one_of(_fluids(), DEFAULT_FLUID)}."
        super().format_options(ctx, formatter)


class Options:
    """The shared options as given."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.threads: int | None = given.pop("threads", None)
        self.scheduler: str | None = given.pop("scheduler", None)
        self.quiet: bool = given.pop("quiet", False)
        self._assignments = given.pop("set", None) or []
        if not given.get("uncertainty"):  # a flag that is left out must not switch a study's own table off
            given.pop("uncertainty", None)
        if "where" in given:
            given["where"] = _all_of(given["where"] or [])
        if "people" in given:
            given["people"] = _columns_to_add(given["people"] or [], given["population"] or given["buildings"] or [])
        self.overrides = given  # as load_study takes them

    @functools.cached_property
    def settings(self) -> dict[str, Any]:
        from corridor.study.load import OPTION_KEYS, parse_settings

        settings = parse_settings(self._assignments)
        for name, key in OPTION_KEYS.items():
            if key in settings and self.overrides.get(name) not in (None, str(settings[key])):
                warn([f"--{name} and --set {key} give one setting two values. Only that of --set is used."])
        return settings

    def study(self, source: Any, notes: "Notes") -> "Study":
        from corridor.study.load import load_study

        return load_study(source, notes, self.settings, **self.overrides)


def _all_of(conditions: list[str]) -> str | None:
    if len(conditions) < 2:
        return next(iter(conditions), None)
    return " AND ".join(f"({condition})" for condition in conditions)


def _columns_to_add(given: list[str], files: list[Path]) -> str | list[str] | None:
    columns = list(dict.fromkeys(given))
    if len(columns) < 2:
        return next(iter(columns), None)
    if len(files) == len(given):
        raise InputError(
            "--people names columns to add in every layer, not one for each. Name each layer's own, as in "
            f"--set population.1.people={given[0]} --set population.2.people={given[1]}."
        )
    return columns


def with_options(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these shared options. It receives them together, as its argument `options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "options"]
        shared = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if name in ("quiet", "uncertainty") else None,
                annotation=_DECLARED[name],
            )
            for name in names
        ]

        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            options = Options({name: given.pop(name) for name in names})
            command(options=options, **given)

        wrapper.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in [*own, *shared]}
        return wrapper

    return decorate
