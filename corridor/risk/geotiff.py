"""A sparse, tiled GeoTIFF with overviews, at a cost that follows the tiles that hold something.

GDAL builds overviews by walking the whole bounding box, which for a national network is nearly all empty. So the
tiles are appended here as they come, and the BigTIFF directories are written last. GDAL still encodes the CRS.
Every empty tile points to one stored tile of zeros, since libtiff refuses a tile that is left out.
"""

import shutil
import struct
import tempfile
import threading
import weakref
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from zlib_ng import zlib_ng

from corridor.errors import InputError
from corridor.risk.grid import Grid
from corridor.risk.jit import kernel
from corridor.risk.workers import Workers

Tile = tuple[int, int]  # column and row, in tiles
Tags = dict[int, tuple[int, int, bytes]]  # tag -> TIFF type, count, value

_SHORT, _LONG, _LONG8 = 3, 4, 16
_TYPE_BYTES = {2: 1, _SHORT: 2, _LONG: 4, 12: 8, _LONG8: 8}
_FIRST_GEO_TAG = 33550
_HEADER_BYTES = 16


def encode_tile(values: np.ndarray) -> bytes | None:
    """A square of cells, deflated; None if all are 0."""
    if not values.any():
        return None
    # Only the zeros repeat, so looking for runs alone is quicker and gives a smaller tile. ISA-L is quicker still, but
    # its bytes differ from one thread to another.
    deflate = zlib_ng.compressobj(1, strategy=zlib_ng.Z_RLE)
    return deflate.compress(np.ascontiguousarray(values, "<f4").data) + deflate.flush()


class TiledRaster:
    """Collects tiles in a temporary file. Call `add` for each, in any order, then `finish`, then `save`."""

    def __init__(self, grid: Grid, tiles: np.ndarray, description: str = "") -> None:
        self.grid = grid
        self._corner = tiles.min(axis=0)
        self._extent = tiles.max(axis=0) - self._corner + 1
        self._geo_tags = _georeference(grid, self._corner * grid.tile, description)
        self._levels: list[dict[Tile, tuple[int, int]]] = [{}]  # offset and length of each stored tile
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as the raster
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)
        self._file.write(bytes(_HEADER_BYTES))
        self._empty_bytes = self._file.write(zlib_ng.compress(bytes(4 * grid.tile**2), 9))

    def add(self, tile: Tile | np.ndarray, encoded: bytes | None) -> None:
        self._store(0, self._place(tile), encoded)

    def read(self, tile: Tile | np.ndarray) -> np.ndarray:
        return _decode(self._load(0, self._place(tile)), self.grid.tile)

    def finish(self, workers: Workers) -> None:
        """Add overviews, each half the size of the one before, down to a single tile."""
        while self._extent.max() > 2 ** (len(self._levels) - 1):
            level = len(self._levels) - 1
            families: dict[Tile, list[Tile]] = defaultdict(list)
            for column, row in self._levels[level]:
                families[column // 2, row // 2].append((column, row))
            tasks = (
                partial(_halve, {child: self._load(level, child) for child in children}, self.grid.tile)
                for children in families.values()
            )
            self._levels.append({})
            for parent, encoded in zip(families, workers.map(tasks, local=True), strict=True):
                self._store(level + 1, parent, encoded)

    def save(self, path: Path) -> None:
        with self._lock, path.open("wb") as file:
            self._file.seek(0)
            shutil.copyfileobj(self._file, file, 1 << 20)
            following = 0
            for level in reversed(range(len(self._levels))):
                following = _write_directory(file, self._tags(level), following)
            file.seek(0)
            file.write(struct.pack("<2sHHHQ", b"II", 43, 8, 0, following))

    def _place(self, tile: Tile | np.ndarray) -> Tile:
        return int(tile[0] - self._corner[0]), int(tile[1] - self._corner[1])

    def _store(self, level: int, place: Tile, encoded: bytes | None) -> None:
        if encoded:
            with self._lock:
                self._levels[level][place] = (self._file.seek(0, 2), len(encoded))
                self._file.write(encoded)

    def _load(self, level: int, place: Tile) -> bytes:
        offset, length = self._levels[level].get(place, (0, 0))
        with self._lock:
            self._file.seek(offset)
            return self._file.read(length)

    def _tags(self, level: int) -> Tags:
        size = self.grid.tile
        width, height = -(-self._extent * size // 2**level)
        slots = (-(-height // size), -(-width // size))
        offsets, lengths = np.full(slots, _HEADER_BYTES, "<u8"), np.full(slots, self._empty_bytes, "<u4")
        for (column, row), (offset, length) in self._levels[level].items():
            offsets[row, column], lengths[row, column] = offset, length
        # Bits per sample, deflate, black is zero, one sample, one plane, floating point.
        shorts = {258: 32, 259: 8, 262: 1, 277: 1, 284: 1, 339: 3}
        # Overview or not, image size, tile size.
        longs = {254: int(level > 0), 256: width, 257: height, 322: size, 323: size}
        return {
            **{tag: (_SHORT, 1, struct.pack("<H", value)) for tag, value in shorts.items()},
            **{tag: (_LONG, 1, struct.pack("<I", value)) for tag, value in longs.items()},
            324: (_LONG8, offsets.size, offsets.tobytes()),
            325: (_LONG, lengths.size, lengths.tobytes()),
            **(self._geo_tags if level == 0 else {42113: self._geo_tags[42113]}),  # overviews need only nodata
        }


def _decode(encoded: bytes, size: int) -> np.ndarray:
    if not encoded:
        return np.zeros((size, size), np.float32)
    return np.frombuffer(zlib_ng.decompress(encoded, bufsize=4 * size * size), "<f4").reshape(size, size)


def _halve(children: dict[Tile, bytes], size: int) -> bytes | None:
    parent = np.zeros((size, size), np.float32)
    for (column, row), encoded in children.items():
        _pool(_decode(encoded, size), parent, row % 2 * size // 2, column % 2 * size // 2)
    return encode_tile(parent)


@kernel
def _pool(child: np.ndarray, parent: np.ndarray, top: int, left: int) -> None:
    """Keeps the value furthest from 0 of each four: a mean would fade a narrow corridor away."""
    for row in range(len(child) // 2):
        upper, lower, pooled = child[2 * row], child[2 * row + 1], parent[top + row, left:]
        for column in range(len(child) // 2):
            four = upper[2 * column], upper[2 * column + 1], lower[2 * column], lower[2 * column + 1]
            pooled[column] = max(four) if max(four) >= -min(four) else min(four)


def _write_directory(file: BinaryIO, tags: Tags, following: int) -> int:
    entries = []
    for tag, (kind, count, value) in sorted(tags.items()):
        if len(value) > 8:
            value = struct.pack("<Q", _append(file, value))
        entries.append(struct.pack("<HHQ8s", tag, kind, count, value))
    return _append(file, b"".join([struct.pack("<Q", len(entries)), *entries, struct.pack("<Q", following)]))


def _append(file: BinaryIO, content: bytes) -> int:
    file.write(bytes(-file.tell() % 8))
    offset = file.tell()
    file.write(content)
    return offset


def _georeference(grid: Grid, corner: np.ndarray, description: str) -> Tags:
    """The CRS, position and nodata tags, taken from a one-cell file that GDAL writes."""
    import rasterio

    transform = rasterio.Affine(grid.step, 0, corner[0] * grid.step, 0, -grid.step, -corner[1] * grid.step)
    profile = {"driver": "GTiff", "width": 1, "height": 1, "count": 1, "dtype": "float32", "nodata": 0}
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.MemoryFile() as memory:
        with memory.open(crs=grid.crs.to_wkt(), transform=transform, endianness="little", **profile) as sample:
            sample.set_band_description(1, description)
        with memory.open() as sample:
            if not sample.crs or not sample.crs.is_projected:
                raise InputError(f"grid.crs: a GeoTIFF cannot hold {grid.crs.name}. Choose another projection.")
        content = bytes(memory.getbuffer())
    (directory,) = struct.unpack_from("<I", content, 4)
    tags = {}
    for index in range(struct.unpack_from("<H", content, directory)[0]):
        entry = directory + 2 + 12 * index
        tag, kind, count, offset = struct.unpack_from("<HHII", content, entry)
        if tag >= _FIRST_GEO_TAG:
            length = count * _TYPE_BYTES[kind]
            start = offset if length > 4 else entry + 8
            tags[tag] = (kind, count, content[start : start + length])
    return tags
