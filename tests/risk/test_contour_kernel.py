import numpy as np
import pytest
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter

from corridor.risk.contour_kernel import level_lines, steps_across


def lines_of(cells, level):
    vertices, counts = level_lines(cells, level)
    return np.split(vertices, np.cumsum(counts))[:-1]


def as_set(lines):
    return sorted(line.round(9).tolist() for line in lines)


@pytest.mark.parametrize("blur", [0, 1, 3])  # bare noise is full of saddles
def test_lines_are_those_of_contourpy(blur):
    rng = np.random.default_rng(blur)
    for _ in range(40):
        cells = gaussian_filter(rng.random(rng.integers(2, 40, 2)), blur).astype(np.float32)
        level = rng.uniform(cells.min(), cells.max())
        expected = contour_generator(z=cells, line_type="Separate").lines(level)
        assert expected
        assert as_set(lines_of(cells, level)) == as_set(expected)


@pytest.mark.parametrize("level", [0.3, 0.7])
@pytest.mark.parametrize("size", [2, 3, 16])
def test_a_chessboard_has_the_most_lines_that_a_tile_can_hold(size, level):
    cells = (np.indices((size, size)).sum(axis=0) % 2).astype(np.float32)
    assert sum(len(line) - 1 for line in lines_of(cells, level)) == 2 * (size - 1) ** 2


@pytest.mark.parametrize("level", [0.5, 2.0])
def test_a_flat_tile_has_no_lines(level):
    assert lines_of(np.ones((4, 4), np.float32), level) == []


def test_a_step_is_taken_between_the_cells_beside_a_vertex():
    cells = np.array([[1, 4], [9, 2]], np.float32)
    assert steps_across(cells, np.array([[0.5, 0], [0, 0.5], [1, 0.5]])) == (pytest.approx((3 + 8 + 2) / 3), 8)
