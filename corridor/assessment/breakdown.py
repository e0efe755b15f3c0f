"""Which causes, leak sizes and outcomes make up the risk."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np

from corridor.assessment.scene import Scene
from corridor.hazards.accident import SIZES
from corridor.hazards.footprint import Footprint
from corridor.indexing import group_by
from corridor.risk.societal import Deaths

_CHUNK = 250_000  # joints


@dataclass(frozen=True)
class Breakdown:
    """Each set of shares adds up to 1, or is all 0."""

    of: Literal["expected_fatalities", "individual_risk"]
    by_cause: dict[str, float]
    by_size: dict[str, float]
    by_outcome: dict[str, float]


def breakdown(scene: Scene, deaths: Deaths | None, joint: np.ndarray) -> Breakdown:
    """Shares of these joints' expected fatalities or, if they have none, of their individual risk over the map."""
    counted = deaths if deaths and deaths.by_size[joint].any() else None
    rates = scene.rates.table
    by_row, by_outcome = np.zeros((len(rates), len(SIZES))), defaultdict[str, float](float)
    for part in np.array_split(joint, len(joint) // _CHUNK + 1):
        by_size = counted.by_size[part] if counted else _lethal_area(scene, part, by_outcome)
        by_row += np.column_stack([np.bincount(scene.rates.row[part], column, len(rates)) for column in by_size.T])
    cause_share = np.divide(rates, scene.by_size[:, None], out=np.zeros_like(rates), where=rates > 0)
    return Breakdown(
        of="expected_fatalities" if counted else "individual_risk",
        by_cause=_shares(dict(zip(scene.rates.causes, np.einsum("rcs,rs->c", cause_share, by_row), strict=True))),
        by_size=_shares(dict(zip(SIZES, by_row.sum(axis=0), strict=True))),
        by_outcome=_shares(counted.by_outcome if counted else by_outcome),
    )


def _lethal_area(scene: Scene, joint: np.ndarray, by_outcome: defaultdict[str, float]) -> np.ndarray:
    """Individual risk integrated over the ground, for each joint and size. It is also added to `by_outcome`."""
    by_size = np.zeros((len(joint), len(SIZES)))
    means: dict[int, float] = {}
    for pipe, rows in group_by(scene.joints.pipe[joint]):
        own = joint[rows]
        for accident in scene.accidents[pipe]:
            if (footprint := accident.individual) is None:
                continue
            if id(footprint.table) not in means:
                means[id(footprint.table)] = _mean_over_box(footprint)
            area = means[id(footprint.table)] * (footprint.front - footprint.back) * 2 * footprint.half_width
            size = SIZES.index(accident.size)
            risk = scene.per_metre(own, size, accident.local) * scene.joints.length[own] * (accident.probability * area)
            by_size[rows, size] += risk
            by_outcome[accident.outcome] += float(risk.sum())
    return by_size


def _mean_over_box(footprint: Footprint) -> float:
    if footprint.is_radial:
        radius = np.linspace(0, 1, len(footprint.table))
        return float(np.trapezoid(footprint.table * radius, radius) * np.pi / 2)
    return float(np.mean(footprint.table * (footprint.table >= footprint.cutoff)))


def _shares(parts: dict[str, float]) -> dict[str, float]:
    total = sum(parts.values())
    return {name: float(part / total) if total else 0.0 for name, part in parts.items()}
