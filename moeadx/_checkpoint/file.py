"""The container: a JSON header and NumPy arrays in an uncompressed ZIP file."""

import json
import math
import os
import zipfile
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._common.files import replacing

FORMAT = "moeadx-checkpoint"
VERSION = 2
HEADER = "header.json"
MOST_MEMBERS = 10_000
LARGEST_HEADER = 2**30

Arrays = dict[str, NDArray[Any]]


class Contents(NamedTuple):
    header: dict[str, Any]
    arrays: Arrays

    def under(self, prefix: str) -> Arrays:
        """The arrays whose names start so, without that start."""
        return {k.removeprefix(prefix): v for k, v in self.arrays.items() if k.startswith(prefix)}


def write(path: Path, contents: Contents) -> None:
    header = json.dumps({"format": FORMAT, "version": VERSION, **contents.header})
    if len(header) > LARGEST_HEADER:
        raise ValueError(
            f"side data in a checkpoint must fit in {LARGEST_HEADER:,} bytes, got {len(header):,}"
        )
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(HEADER, header)
        for name, array in contents.arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)


def read(path: Path) -> Contents:
    """The contents, of this or an older version, not yet trusted. Any flaw is a ValueError."""
    with open(path, "rb") as file:
        try:
            contents = _read(file, os.fstat(file.fileno()).st_size)
        except Exception as error:
            raise ValueError(f"it is damaged or is not a checkpoint ({error})") from error
    if not _is_known(version := contents.header.get("version")):
        raise ValueError(
            f"its format version is {checks.shown(version)}, and this moeadx reads versions 1 to "
            f"{VERSION}; a newer moeadx may read it"
        )
    return contents


def _is_known(version: object) -> bool:
    return type(version) is int and 1 <= version <= VERSION


def _read(file: BinaryIO, size: int) -> Contents:
    if size > checks.MAX_BYTES + LARGEST_HEADER:
        raise ValueError(f"it has {size:,} bytes, more than any search holds")
    arrays = {}
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        if len(members) > MOST_MEMBERS or archive.getinfo(HEADER).file_size > LARGEST_HEADER:
            raise ValueError("it has too many members, or too large a header")
        # Nothing is compressed, so no file can ask for more memory than its own size.
        if any(m.compress_type for m in members) or sum(m.file_size for m in members) > size:
            raise ValueError("it is compressed")
        header = json.loads(archive.read(HEADER))
        if header["format"] != FORMAT:
            raise ValueError(f"its format is {header['format']!r}")
        for member in members:
            if member.filename != HEADER and _is_known(header.get("version")):
                with archive.open(member) as stream:
                    np.lib.format.read_magic(stream)
                    shape, fortran, dtype = np.lib.format.read_array_header_1_0(stream)
                    array = np.frombuffer(stream.read(), dtype, math.prod(shape))
                name = member.filename.removesuffix(".npy")
                arrays[name] = array.reshape(shape, order="F" if fortran else "C").copy()
    return Contents(header, arrays)
