"""Says what runs, checks that the given vector target is chosen, and ends with a run's digest."""

import hashlib
import platform
import sys
from importlib.metadata import version

import moeadx

if "site-packages" not in moeadx.__file__ and "dist-packages" not in moeadx.__file__:
    sys.exit(f"this is not the wheel's moeadx: {moeadx.__file__}")
if moeadx.cpu.target() != sys.argv[1]:
    sys.exit(f"the vector target is {moeadx.cpu.target()}, and should be {sys.argv[1]}")
print(
    f"{sys.platform} {platform.machine()} {sys.argv[1]}: Python {platform.python_version()}, "
    f"NumPy {version('numpy')}, SciPy {version('scipy')}"
)
result = moeadx.minimize(moeadx.problems.get("UF1"), algorithm="frrmab", max_evals=5000, rng=1)
print(hashlib.sha256(result.evaluations.F.tobytes()).hexdigest())
