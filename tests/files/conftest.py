import builtins
import contextlib
import os
import sys

import pytest


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@contextlib.contextmanager
def really_held(path):
    import _winapi

    access, share_reading = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE, 1
    handle = _winapi.CreateFile(
        os.fspath(path), access, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


@pytest.fixture
def held_open(monkeypatch):
    """As Excel holds a file on Windows: it can be read, but not written, moved or replaced."""
    if sys.platform == "win32":
        return really_held
    held, real_open, real_replace = set(), builtins.open, os.replace

    def refuse(*paths):
        if held & {os.path.realpath(path) for path in paths if not isinstance(path, int)}:
            raise PermissionError(13, "Permission denied")

    def guarded_open(path, mode="r", *arguments, **options):
        refuse(path) if set(mode) & set("wa+") else None
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(builtins, "open", guarded_open)
    for name in "replace", "rename":
        monkeypatch.setattr(os, name, lambda *paths: refuse(*paths) or real_replace(*paths))

    @contextlib.contextmanager
    def hold(path):
        held.add(os.path.realpath(path))
        yield
        held.clear()

    return hold
