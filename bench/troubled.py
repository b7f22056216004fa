"""A model that raises, crashes and hangs, for bench/faults.py. It is also an outside program."""

import json
import os
import sys
import time
import zlib


def trouble(a: float, b: float) -> str:
    """The same for a design each time."""
    lot = zlib.crc32(repr((a, b)).encode()) % 100
    return "hang" if lot < 2 else "crash" if lot < 6 else "raise" if lot < 16 else ""


def model(design: dict[str, float], calls: str, may_die: bool = True) -> dict[str, float]:
    """Adds a line to the file `calls` as it starts."""
    a, b = float(design["a"]), float(design["b"])
    with open(calls, "a") as file:
        file.write(f"{a!r} {b!r} {os.getpid()}\n")
    time.sleep(0.005)
    kind = trouble(a, b)
    if kind == "hang" and may_die:
        time.sleep(600)
    if kind == "crash" and may_die:
        os._exit(3)
    if kind:
        raise RuntimeError("the mesh is broken")
    return {"near": a * a + b * b, "far": (a - 1) ** 2 + b * b}


if __name__ == "__main__":
    print(json.dumps(model(json.load(sys.stdin), "calls")))
