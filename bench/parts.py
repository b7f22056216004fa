"""Drives single parts of the core, for the tests and the microbenchmarks.

`drivers.pyx` is no part of the package. It is compiled on first use, which needs Cython and a C
compiler, and is kept in build/ under a digest of what it was made from.
"""

import hashlib
import importlib.util
import os
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "bench" / "drivers.pyx"
BUILD = """from Cython.Build import cythonize
from setuptools import Extension, setup
module = Extension("drivers", ["drivers.pyx"], include_dirs=[{headers!r}])
setup(ext_modules=cythonize([module], include_path=[{root!r}], language_level=3))"""


@cache
def drivers() -> ModuleType:
    inputs = [SOURCE, *sorted([*ROOT.glob("moeadx/_core/**/*.pxd"), *ROOT.glob("src_c/**/*.h")])]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()[:16]
    name = f"drivers{sysconfig.get_config_var('EXT_SUFFIX')}"
    kept = ROOT / "build" / f"drivers-{digest}" / name
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept.parent) as folder:  # others may build it too
            Path(folder, SOURCE.name).write_bytes(SOURCE.read_bytes())
            script = BUILD.format(headers=str(ROOT / "src_c"), root=str(ROOT))
            command = [sys.executable, "-c", script, "-q", "build_ext", "--inplace"]
            plain = {key: value for key, value in os.environ.items() if key != "LD_PRELOAD"}
            subprocess.run(command, cwd=folder, env=plain, check=True)
            if not kept.exists():
                Path(folder, name).replace(kept)
    spec = importlib.util.spec_from_file_location("drivers", kept)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
