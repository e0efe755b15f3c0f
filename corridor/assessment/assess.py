"""One study, from its inputs to its findings."""

from functools import partial

import pandas as pd

from corridor.assessment.class_limit import class_limit_risk
from corridor.assessment.consequence_areas import consequence_areas
from corridor.assessment.effect_zones import effect_zones
from corridor.assessment.findings import Findings
from corridor.assessment.headcount import ScatteredRisk, people_in_reach, zone_summaries
from corridor.assessment.hot_spots import hot_spot_layer, hot_spots
from corridor.assessment.individual import judge_individual
from corridor.assessment.joint_results import JointResults
from corridor.assessment.receptors import assess_receptors
from corridor.assessment.scene import Scene, read_scene
from corridor.assessment.societal import WINDOW_COLUMNS, Societal, fn_table, societal_risk
from corridor.assessment.summary import summarise
from corridor.assessment.transects import peak_risk, profile, route_setback, segment_transect
from corridor.notes import Notes
from corridor.risk.field import RiskField
from corridor.risk.grid import Grid, choose_grid
from corridor.risk.surface import Surface, compute_surface, sum_cells
from corridor.risk.workers import Workers
from corridor.study.criteria import Criteria
from corridor.study.schema import Study


def assess(
    study: Study,
    notes: Notes,
    workers: Workers,
    grid: Grid | None = None,
    scene: Scene | None = None,
    societal: Societal | None = None,
) -> Findings:
    """`scene` and its `societal` risk are given if they are known already."""
    scene = scene or read_scene(study, notes, workers)
    criteria, joints = study.criteria, scene.joints
    levels = study.zone_levels
    for figure in criteria.unchecked:
        notes.mark_unchecked("unchecked_criteria", figure)

    grid = grid or choose_grid(joints.vertex_xyz, study.grid, notes)
    field = RiskField(scene, grid)
    # The cells are mostly the kernel's work and the verdicts mostly Python's, so together they fill the cores.
    with workers.beside(partial(sum_cells, field, levels, title="Individual risk")) as cells:
        dose_field, dose_surface = _dangerous_dose(scene, grid, criteria, notes, workers)
        risk = peak_risk(scene, field, workers)
        day_share, setback = study.weather.day_share, study.classes.safety_distance
        societal = societal or societal_risk(scene, day_share, criteria, workers)
        limit_case = None
        if study.classes.limit_case:
            assert setback is not None  # the schema requires it
            limit_case = class_limit_risk(scene, societal, setback, day_share, criteria, notes, workers)

        workers.announce("Verdicts")
        scattered = ScatteredRisk(scene, field, workers)
        results = JointResults(
            scene,
            risk,
            judge_individual(scene, field, risk, criteria, workers, scattered=scattered),
            societal,
            people_in_reach(scene, workers),
            consequence_areas(scene, study.classes.hca_method, notes, workers),
            study.classes.hca_method,
        )
        # A limit that is reached gets its setback, whether or not it is drawn.
        reached = [limit for limit in criteria.individual_limits if limit < risk.max()]
        measured = sorted({*levels, *reached}, reverse=True)
        segments = results.segments(field, measured, workers)
        spots = hot_spots(results, criteria)
        surface = cells().surface()
    receptors = (
        None if scene.receptors is None else assess_receptors(scene.receptors, scene, field, dose_field, criteria)
    )
    effects = effect_zones(scene, study.explosion, notes) if study.output.effect_zones else None
    _warn_of_thin_wall(segments, notes)
    _warn_of_narrow_zones(segments, levels, grid, notes)
    if not risk.any():
        notes.warn(
            "no_individual_risk",
            "Individual risk is 0 everywhere: no accident of this pipe is lethal, or none has a frequency.",
        )
    typical = results.typical_segment(segments)
    transect_joint = results.transect_joints[typical]
    chainage = joints.chainage[transect_joint] + joints.length[transect_joint] / 2
    summary = summarise(
        study,
        notes,
        results,
        grid=grid,
        highest_cell=surface.highest,
        zones=zone_summaries(scene, scattered, surface, levels),
        setbacks=[route_setback(segments, level) for level in measured],
        transect=segment_transect(segments.iloc[typical], chainage, levels),
        hot_spots=spots,
        limit_case=limit_case,
        receptors=receptors,
    )
    return Findings(
        study=study,
        notes=notes,
        scene=scene,
        field=field,
        surface=surface,
        dose_surface=dose_surface,
        individual=results.individual,
        joints=results.joint_table(),
        segments=segments,
        fn=fn_table({"worst_km": societal, "class_limit": limit_case}, whole=societal),
        failing_windows=societal.failing_windows() if societal else pd.DataFrame(columns=WINDOW_COLUMNS),
        hot_spots=hot_spot_layer(spots),
        transect=profile(scene, field, transect_joint, segments.filter(regex="^(left|right)_").iloc[typical].max()),
        receptors=receptors,
        effect_zones=effects,
        summary=summary,
    )


def _dangerous_dose(
    scene: Scene, grid: Grid, criteria: Criteria, notes: Notes, workers: Workers
) -> tuple[RiskField | None, Surface | None]:
    if not any(accident.dangerous_dose for own in scene.accidents for accident in own):
        return None, None
    if "dose_bands" not in criteria.model_fields_set:
        notes.mark_unchecked("unchecked_dose_bands", "The 1e-6 and 3e-7 land-use zones of dangerous dose.")
    field = RiskField(scene, grid, "dangerous_dose")
    return field, compute_surface(field, sorted(set(criteria.dose_bands)), workers, "Dangerous dose")


def _warn_of_narrow_zones(segments: pd.DataFrame, levels: list[float], grid: Grid, notes: Notes) -> None:
    length = segments["to_m"] - segments["from_m"]
    narrow = []
    for level in levels:
        width = segments[f"left_{level:g}_m"] + segments[f"right_{level:g}_m"]
        if length[(width > 0) & (width < 2 * grid.cell)].sum() > 0.2 * length[width != 0].sum():
            narrow.append(f"{level:g}")
    if narrow:
        notes.warn(
            "narrow_zones",
            f"The {' and '.join(narrow)} zone is under two cells wide in many places, so it is drawn rough or broken. "
            "Distances and verdicts are not affected. A smaller --cell draws it better.",
        )


def _warn_of_thin_wall(segments: pd.DataFrame, notes: Notes) -> None:
    if segments["wall_sufficient"].notna().any():
        notes.assume(
            "wall_check_limits",
            "The wall check is the design formula for pressure alone, with each class's factor. It leaves out the "
            "lower factors at crossings and in stations, derating for seam and temperature, any corrosion allowance, "
            "mill tolerance, outside loads, and the rules for older pipe whose class has changed.",
        )
    if thin := (segments["to_m"] - segments["from_m"])[~segments["wall_sufficient"].fillna(True)].sum():
        notes.warn("thin_wall", f"The wall is thinner than its location class requires along {thin / 1000:,.2f} km.")
