"""Saving a search to a file and reading it back. docs/limits-and-formats.md has the format."""

import dataclasses
import json
import math
import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moeadx._common import checks
from moeadx._common.files import replacing
from moeadx._core import Floats
from moeadx._model.constraints import Constraints
from moeadx._model.settings import Settings, Shape
from moeadx._search.search import Proposals, Search
from moeadx.algorithms._options import Algorithm, to_record

from . import side_data

FORMAT = "moeadx-checkpoint"
VERSION = 1
HEADER = "header.json"


def save(path: Path, search: Search, pending: Proposals) -> None:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "settings": search.settings.to_record(),
        "algorithm_name": search.settings.algorithm.name,
        "shape": search.shape,
        "needs": {"repair": search.has_repair, "constraints": len(search.constraints)},
        "warm_designs": search.warm_designs,
        "early_failures": search.early_failures,
        "generator": search.rng.bit_generator.state,
        "side_data": [[k, side_data.encode(v)] for k, v in search.kept_side_data().items()],
    }
    arrays = {**search.store.arrays, "pending.x": pending[0], "pending.tickets": pending[1]}
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(HEADER, json.dumps(header))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)


class Checkpoint:
    """A file's contents, not yet trusted. Whatever is wrong with it ends in a ValueError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with open(path, "rb") as file:
            try:
                self._header, self._arrays = _read(file, os.fstat(file.fileno()).st_size)
            except Exception as error:
                raise self._refusal(f"it is damaged or is not a checkpoint ({error})") from error
        if self._header.get("version") != VERSION:
            raise self._refusal(
                f"its format version is {checks.shown(self._header.get('version'))}, and this "
                f"moeadx reads version {VERSION}; a newer moeadx may read it"
            )

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"cannot use the checkpoint {self._path}: {reason}. It was left as it is")

    def restore(
        self,
        wanted: Settings | None,
        algorithm: Algorithm | None,
        constraints: Any,
        repair: Callable[[Floats], Any] | None,
    ) -> tuple[Search, Proposals]:
        """The saved search, which must match the `wanted` settings, and its pending designs."""
        try:
            settings = self._settings(algorithm)
            if wanted is not None:
                self._compare(settings, wanted)
            return self._rebuild(settings, constraints, repair)
        except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError) as error:
            known = isinstance(error, ValueError)
            raise self._refusal(str(error) if known else f"it is damaged ({error!r})") from error

    def _settings(self, algorithm: Algorithm | None) -> Settings:
        saved = self._header["settings"]
        options = saved["algorithm"]
        if algorithm is None:
            if not all(isinstance(operator, str) for operator in options["operators"]):
                raise ValueError("it uses an operator written in Python, so pass algorithm= again")
            algorithm = Algorithm(name=self._header["algorithm_name"], **options)
        for option, value in to_record(algorithm).items():
            if options.get(option) != value:
                raise ValueError(
                    f"it was made with algorithm {self._header['algorithm_name']!r}, where "
                    f"{option} is {options.get(option)!r}; this call has {value!r}"
                )
        return Settings.read(**{**saved, "algorithm": algorithm})

    def _compare(self, saved: Settings, wanted: Settings) -> None:
        if self._header["shape"] is not None:
            n_obj = self._header["shape"][0]
            saved = dataclasses.replace(saved, n_obj=n_obj, pop_size=saved.population(n_obj))
        theirs = saved.to_record()
        for name, value in wanted.to_record().items():
            if name != "max_evals" and value is not None and theirs[name] != value:
                raise ValueError(
                    f"it was made with {name}={checks.shown(theirs[name])}, "
                    f"and this call has {checks.shown(value)}"
                )

    def _rebuild(
        self, settings: Settings, constraints: Any, repair: Callable[[Floats], Any] | None
    ) -> tuple[Search, Proposals]:
        header, arrays = self._header, dict(self._arrays)
        constraints = Constraints(constraints, settings.variables.count)
        given = {"repair": repair is not None, "constraints": len(constraints)}
        if header["needs"] != given:
            raise ValueError(
                f"functions are not saved, so pass the same again: it had {header['needs']}, "
                f"and this call has {given}"
            )
        rng = np.random.Generator(np.random.PCG64())
        search = Search(settings, constraints, repair, rng, arrays["space.seeds.x"])
        rng.bit_generator.state = header["generator"]
        search.warm_designs = checks.integer("warm_designs", header["warm_designs"], 0, 2**31 - 1)
        search.early_failures = checks.integer("early_failures", header["early_failures"], 0, 2**60)
        search.side_data = {int(k): side_data.decode(v) for k, v in header["side_data"]}
        if header["shape"] is not None:
            most = 3 * checks.MAX_CONSTRAINTS
            search.build(Shape(*(checks.integer("shape", n, 0, most) for n in header["shape"])))
        X, tickets = arrays.pop("pending.x"), arrays.pop("pending.tickets")
        for name, empty, array in zip(
            ("pending.x", "pending.tickets"), search.no_proposals(), (X, tickets), strict=True
        ):
            _expect(name, array, empty.dtype, (len(X), *empty.shape[1:]))
        settings.variables.designs("pending.x", search.unpadded(X))
        _fill(search, arrays)
        if search.engine is not None:
            search.engine.check(tickets)
            search.engine.rebuild()
        return search, (X, tickets)


def _read(file: Any, size: int) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    arrays = {}
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        # Nothing is compressed, so no file can ask for more memory than its own size.
        if any(m.compress_type for m in members) or sum(m.file_size for m in members) > size:
            raise ValueError("it is compressed")
        header = json.loads(archive.read(HEADER))
        if header["format"] != FORMAT:
            raise ValueError(f"its format is {header['format']!r}")
        for member in members:
            if member.filename != HEADER and header.get("version") == VERSION:
                with archive.open(member) as stream:
                    np.lib.format.read_magic(stream)
                    shape, fortran, dtype = np.lib.format.read_array_header_1_0(stream)
                    array = np.frombuffer(stream.read(), dtype, math.prod(shape))
                name = member.filename.removesuffix(".npy")
                arrays[name] = array.reshape(shape, order="F" if fortran else "C").copy()
    return header, arrays


def _expect(name: str, array: NDArray[Any], dtype: np.dtype[Any], shape: tuple[int, ...]) -> None:
    if (array.dtype, array.shape) != (dtype, shape):
        raise ValueError(
            f"{name} must be {dtype} of shape {shape}, got {array.dtype} {array.shape}"
        )


def _fill(search: Search, saved: dict[str, NDArray[Any]]) -> None:
    store, variables = search.store, search.settings.variables
    if saved.keys() != store.arrays.keys():
        raise ValueError(f"arrays are missing or unknown: {sorted(saved.keys() ^ store.arrays)}")
    for name, array in store.arrays.items():
        _expect(name, saved[name], array.dtype, array.shape)
        if name in store.ranges and array.size:
            low, high = store.ranges[name]
            if saved[name].min() < low or saved[name].max() > high:
                raise ValueError(f"{name} must lie from {low} to {high}")
        array[...] = saved[name]
    if not store.arrays["rng"].any():
        raise ValueError("the state of the random numbers is all zero")
    variables.designs("the starting designs", store.arrays["space.seeds.x"])
    if search.engine is None:
        return
    if len(np.unique(store.arrays["archive.order"])) != len(store.arrays["archive.order"]):
        raise ValueError("the archive lists a row twice")
    violation, archived = store.arrays["population.violation"], search.archive_rows()
    if not (violation >= 0).all() or not store.arrays["archive.least_violation"][0] >= 0:
        raise ValueError("a violation is negative or not a number")
    for table, rows in ("population", violation < np.inf), ("archive", archived):
        variables.designs(f"the {table}", search.unpadded(store.arrays[f"{table}.x"][rows]))
        if not np.isfinite(store.arrays[f"{table}.f"][rows]).all():
            raise ValueError(f"the {table} has objectives that are not finite")
