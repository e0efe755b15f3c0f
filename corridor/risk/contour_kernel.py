"""Marching squares within one tile. A contouring library spends longer setting up for a tile than this takes in all.

A square joins the centres of four cells. Its corners and sides are numbered in turn, and side k runs from corner k to
corner k + 1. A line keeps the higher risk on its left, so it enters by a side that runs from high to low.
"""

import numpy as np

from corridor.risk.jit import kernel

# For each corner, its offset from corner 0. For each side, the step to the square beyond it.
_CORNER_ROW, _CORNER_COLUMN = np.array([0, 0, 1, 1]), np.array([0, 1, 1, 0])
_STEP_ROW, _STEP_COLUMN = np.array([-1, 0, 1, 0]), np.array([0, 1, 0, -1])


@kernel
def around_risk(cells: np.ndarray) -> tuple[np.ndarray, int, int]:
    """The box of cells that holds all of a tile's risk, with one more on each side; and its first column and row."""
    height, width = cells.shape
    in_row, in_column = np.zeros(height, np.bool_), np.zeros(width, np.bool_)
    for row in range(height):
        found = False
        for column in range(width):
            found |= cells[row, column] > 0
            in_column[column] |= cells[row, column] > 0
        in_row[row] = found
    top, bottom = _padded(in_row)
    left, right = _padded(in_column)
    return cells[top:bottom, left:right].copy(), left, top


@kernel
def _padded(used: np.ndarray) -> tuple[int, int]:
    first, last = 0, len(used) - 1
    while first < last and not used[first]:
        first += 1
    while first < last and not used[last]:
        last -= 1
    return max(first - 1, 0), last + 2


@kernel
def level_lines(cells: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """The lines' vertices as (column, row), and how many each line has. A line closes, or runs from edge to edge."""
    return _lines_through(cells, level, _crossed(cells, level))


@kernel
def _crossed(cells: np.ndarray, level: float) -> np.ndarray:
    """The numbers of the squares that have both high and low corners."""
    width = cells.shape[1] - 1
    squares, crossed, count = np.empty(cells.size, np.int32), np.empty(width, np.bool_), 0
    for row in range(cells.shape[0] - 1):
        found = False
        for column in range(width):  # with no branch, it takes several squares at a time
            a, b = cells[row, column] > level, cells[row, column + 1] > level
            c, d = cells[row + 1, column] > level, cells[row + 1, column + 1] > level
            crossed[column] = (a != b) | (a != c) | (a != d)
            found |= crossed[column]
        for column in range(width if found else 0):
            if crossed[column]:
                squares[count] = row * width + column
                count += 1
    return squares[:count]


@kernel
def _lines_through(cells: np.ndarray, level: float, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # A square holds at most two pieces of line, each with two ends.
    vertices, counts = np.empty((4 * len(squares), 2)), np.empty(2 * len(squares), np.int64)
    entered = np.zeros((*cells.shape, 4), np.bool_)
    used = lines = 0
    for square in squares:
        row, column = divmod(np.int64(square), cells.shape[1] - 1)
        for side in (0, 3, 1, 2):
            enters = _corner(cells, row, column, side) > level >= _corner(cells, row, column, side + 1)
            if enters and not entered[row, column, side]:
                count = _follow(cells, level, row, column, side, entered, vertices[used:])
                if count:
                    counts[lines] = count
                    used, lines = used + count, lines + 1
    return vertices[:used], counts[:lines]


@kernel
def _follow(
    cells: np.ndarray, level: float, row: int, column: int, side: int, entered: np.ndarray, vertices: np.ndarray
) -> int:
    """Write the line that starts on this side, and count its vertices: 0 if this is only the middle of a line."""
    start = (row, column, side)
    from_edge = not _is_square(cells, row + _STEP_ROW[side], column + _STEP_COLUMN[side])
    count = 0
    while True:
        vertices[count, 0], vertices[count, 1] = _crossing(cells, level, row, column, side)
        count += 1
        entered[row, column, side] = True
        out = _way_out(cells, level, row, column, side)
        row, column, side = row + _STEP_ROW[out], column + _STEP_COLUMN[out], (out + 2) % 4
        is_outside = not _is_square(cells, row, column)
        if (is_outside and from_edge) or (row, column, side) == start:
            vertices[count, 0], vertices[count, 1] = _crossing(cells, level, row, column, side)
            return count + 1
        if not from_edge and (is_outside or entered[row, column, side]):
            return 0


@kernel
def _way_out(cells: np.ndarray, level: float, row: int, column: int, side: int) -> int:
    """The side by which a line leaves. Where high corners face each other, the square's mean says if they join."""
    right, left = _corner(cells, row, column, side + 2), _corner(cells, row, column, side + 3)
    mean = (_corner(cells, row, column, side) + _corner(cells, row, column, side + 1) + right + left) / 4
    if right > level and (left > level or mean > level):
        return (side + 1) % 4
    return (side + 2) % 4 if left > level else (side + 3) % 4


@kernel
def _crossing(cells: np.ndarray, level: float, row: int, column: int, side: int) -> tuple[float, float]:
    following = (side + 1) % 4
    high, low = _corner(cells, row, column, side), _corner(cells, row, column, following)
    share = (low - level) / (low - high)
    x = (column + _CORNER_COLUMN[side]) * share + (column + _CORNER_COLUMN[following]) * (1 - share)
    y = (row + _CORNER_ROW[side]) * share + (row + _CORNER_ROW[following]) * (1 - share)
    return x, y


@kernel
def _corner(cells: np.ndarray, row: int, column: int, corner: int) -> float:
    return np.float64(cells[row + _CORNER_ROW[corner % 4], column + _CORNER_COLUMN[corner % 4]])


@kernel
def _is_square(cells: np.ndarray, row: int, column: int) -> bool:
    return 0 <= row < cells.shape[0] - 1 and 0 <= column < cells.shape[1] - 1


@kernel
def steps_across(cells: np.ndarray, vertices: np.ndarray) -> tuple[float, float]:
    """The mean and the largest difference between the cells on either side of a vertex."""
    total = largest = 0.0
    for index in range(len(vertices)):
        x, y = vertices[index, 0], vertices[index, 1]
        next_row, next_column = min(int(np.ceil(y)), cells.shape[0] - 1), min(int(np.ceil(x)), cells.shape[1] - 1)
        step = abs(cells[next_row, next_column] - cells[int(y), int(x)])
        total, largest = total + step, max(largest, step)
    return total / len(vertices), largest
