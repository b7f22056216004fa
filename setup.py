"""Builds the compiled core. The package's metadata is in pyproject.toml."""

import multiprocessing
import os
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

C_SOURCES = {
    "engine": ["kernels/*.c", "front/*.c", "problems/*.c", "beta.c", "clock.c"],
    "kinds": ["polytope/*.c"],
}
# Free-threaded interpreters have no stable ABI.
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED") and os.environ.get("MOEADX_ABI3") != "0"
# A spawned process would run this file again.
FORKS = multiprocessing.get_start_method() == "fork"

# No fast-math and no fused multiply-add: a seed must give the same bits on every vector target.
UNIX_FLAGS = [
    "-std=c11",
    "-O3",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-wrapv",
    "-fvisibility=hidden",
    "-g0",
]
CYTHON_FLAGS = [
    "-O2",  # most of this code only sets up, and the loop asks for its inlining
    "-fpeel-loops",
    "-fno-tree-vectorize",  # their loops run over two or three objectives
    "-DCYTHON_INLINE=inline __attribute__((always_inline))",
]
MSVC_FLAGS = ["/std:c11", "/O2", "/fp:precise"]


def extension(source: Path) -> Extension:
    c_sources = [p for name in C_SOURCES.get(source.stem, []) for p in Path("src_c").glob(name)]
    return Extension(
        f"moeadx._core.{source.stem}",
        [path.as_posix() for path in [source, *sorted(c_sources)]],
        include_dirs=["src_c"],
        depends=[path.as_posix() for path in sorted(Path("src_c").rglob("*.h"))],
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if ABI3 else [],
        py_limited_api=ABI3,
    )


def flags_for(source: str, msvc: bool) -> list[str]:
    if msvc:  # it has no pragma for the instruction set
        avx2 = source.endswith("/avx2.c") and sysconfig.get_platform() == "win-amd64"
        return [*MSVC_FLAGS, *["/arch:AVX2"] * avx2]
    return UNIX_FLAGS if source.startswith("src_c") else UNIX_FLAGS + CYTHON_FLAGS


class BuildCore(build_ext):
    """Compiles each file with its flags, and those in MOEADX_CFLAGS, which the linker gets too."""

    def build_extensions(self) -> None:
        msvc = self.compiler.compiler_type == "msvc"
        extra = os.environ.get("MOEADX_CFLAGS", "").split()
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: Any) -> list[str]:
            def compile_one(source: str) -> str:
                flags = {"extra_postargs": flags_for(source, msvc) + extra}
                return compile_all([source], **options | flags)[0]

            return list(cores.map(compile_one, sources))

        self.compiler.compile = compile_each
        for module in self.extensions:
            module.extra_link_args = [] if msvc else [*extra, "-lm"]
        self.parallel = 1 if msvc else len(self.extensions)
        with ThreadPoolExecutor(1 if msvc else os.cpu_count()) as cores:
            super().build_extensions()


def extensions() -> list[Extension]:
    """With their C generated."""
    return cythonize(
        [extension(source) for source in sorted(Path("moeadx/_core").glob("*.pyx"))],
        build_dir="build/cython",
        nthreads=os.cpu_count() if FORKS else 0,
        compiler_directives={
            "language_level": 3,
            "cdivision": True,
            "cpow": True,
            "auto_pickle": False,
            "binding": False,
            "emit_code_comments": False,
            "optimize.unpack_method_calls": False,
        },
    )


if __name__ == "__main__":  # .ci/cross/build.py takes the sources and flags from here
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildCore},
        options={"bdist_wheel": {"py_limited_api": "cp311"}} if ABI3 else {},
    )
