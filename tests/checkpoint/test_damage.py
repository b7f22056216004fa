"""A damaged or hostile checkpoint is refused, or runs without harm."""

import contextlib
import io
import json
import zipfile

import numpy as np
import pytest
from helpers import BOUNDS, solve
from random_problems import RandomProblem

from moeadx import Optimizer


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.moeadx"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, contents):
    """With valid checksums, so that the damage reaches the loader."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents.items():
            archive.writestr(name, data)


def test_a_newer_format_is_refused(path):
    solve(checkpoint=path, max_evals=100)
    rewrite(path, {"header.json": json.dumps({"format": "moeadx-checkpoint", "version": 99})})
    with pytest.raises(ValueError, match="format version is 99"):
        Optimizer.load(path)


def damaged_array(data, rng):
    array = np.load(io.BytesIO(data), allow_pickle=False)
    flat = array[rng.choice(array.dtype.names)] if array.dtype.names else array.reshape(-1)
    if flat.dtype.kind == "f":
        values = [np.nan, np.inf, -np.inf, 0, -1, 1e308, -1e308, 5e-324, 0.5]
    else:
        values = np.array([0, 1, 2, -1, 11, 12, 2**31 - 1, flat.max(initial=0)]).astype(flat.dtype)
    flat[rng.random(len(flat)) < rng.choice([0.2, 1])] = rng.choice(values)
    out = io.BytesIO()
    np.save(out, array[1:] if rng.random() < 0.03 else array)
    return out.getvalue()


def damaged_header(data, rng):
    header = node = json.loads(data)
    while True:
        key = (
            list(node)[rng.integers(len(node))]
            if isinstance(node, dict)
            else rng.integers(len(node))
        )
        if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8):
            node[key] = [None, -1, 0, 3, 10**30, 1e308, "x", [], {}, True][rng.integers(10)]
            return json.dumps(header)
        node = node[key]


def damaged_copies(path, rng, count, **rules):
    """Those that are not refused."""
    good, raw = members(path), path.read_bytes()
    for _ in range(count):
        if rng.random() < 0.1:
            at = rng.integers(len(raw))
            path.write_bytes(raw[:at] + rng.bytes(4) + raw[at + 4 :])
        else:
            names = ["header.json"] if rng.random() < 0.2 else rng.choice(list(good)[1:], 2)
            damage = damaged_header if names[0] == "header.json" else damaged_array
            rewrite(path, good | {name: damage(good[name], rng) for name in names})
        try:
            loaded = Optimizer.load(path, **rules)
        except ValueError:
            continue
        yield loaded


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(  # between them they have every part
    "algorithm", ["auto", "lsias", "dyts", "ira", "cma", "ens", "stm", "ir", "agr", "ap", "srmab"]
)
def test_fuzzed_files_are_refused_or_safe(algorithm, path):
    rng = np.random.default_rng(list(algorithm.encode()))
    n_obj, opened = rng.integers(2, 4), 0

    def advance(optimizer, count):
        optimizer.ask(count)
        batch = optimizer.pending()
        assert (np.abs(batch.X) <= 2).all()
        optimizer.tell(batch.ids, rng.random((len(batch), n_obj)), rng.random(len(batch)) - 0.7)
        optimizer.ask(3)

    optimizer = Optimizer(BOUNDS, algorithm=algorithm, pop_size=12, n_ineq=1, x0=[0, 0], rng=1)
    for _ in range(20):
        advance(optimizer, 9)
    optimizer.save(path)
    for loaded in damaged_copies(path, rng, 50):
        opened += 1
        with contextlib.suppress(ValueError):  # the header may now say other sizes
            for _ in range(4):
                advance(loaded, 25)
        assert len(loaded.result().F) <= 12
    assert 5 < opened < 48


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("seed", range(10))
def test_fuzzed_files_of_any_problem_are_refused_or_safe(seed, path):
    problem, opened = RandomProblem(seed), 0
    optimizer = problem.optimizer()
    for _ in range(problem.rounds):
        problem.advance(optimizer)
    optimizer.ask(3)
    optimizer.save(path)
    for loaded in damaged_copies(path, np.random.default_rng(seed), 25, **problem.rules):
        opened += 1
        with contextlib.suppress(ValueError, LookupError):  # it may now be another problem
            for _ in range(3):
                loaded.ask(10)
                batch = loaded.pending()
                loaded.tell(batch.ids, [problem(design) for design in batch.designs])
        assert len(loaded.result().F) <= 12
    assert 0 < opened < 25
