"""Builds a wheel for each platform, in an unpacked sdist:  build.py WINDOWS_PYTHON OUTPUT

The sources and flags are those of its setup.py. Zig compiles for Linux and macOS, and MinGW-w64
for Windows.
"""

import os
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

WORK = Path("build/cross").resolve()


class Platform(NamedTuple):
    compiler: list[str]
    to_compile: list[str]
    to_link: list[str]
    suffix: str = ".abi3.so"


def run(*words: object) -> str:
    return subprocess.run(list(map(str, words)), check=True, stdout=-1, text=True).stdout


def platforms(windows_python: Path) -> dict[str, Platform]:
    """By their tags."""
    headers = shutil.copytree(windows_python / "include", WORK / "include")
    shutil.copy(Path(__file__).with_name("pyconfig.h"), headers)

    def zig(target: str, *to_link: str) -> Platform:
        compiler = [sys.executable, "-m", "ziglang", "cc", "-target", target]
        flags = ["-isystem", str(headers), "-fPIC", "-Wno-ignored-optimization-argument"]
        return Platform(compiler, flags, ["-s", *to_link])

    # Python uses the Universal C Runtime, and Debian's MinGW would link the older one.
    mingw, specs = "x86_64-w64-mingw32-gcc", WORK / "ucrt.specs"
    specs.write_text(run(mingw, "-dumpspecs").replace("-lmsvcrt", "-lucrt"))
    apple = "-undefined", "dynamic_lookup", "-Wl,-install_name,@rpath/{}"
    return {
        "manylinux_2_17_x86_64": zig("x86_64-linux-gnu.2.17"),
        "manylinux_2_17_aarch64": zig("aarch64-linux-gnu.2.17"),
        "macosx_11_0_arm64": zig("aarch64-macos.11.0", *apple),
        "macosx_11_0_x86_64": zig("x86_64-macos.11.0", *apple),
        "win_amd64": Platform(
            [mingw, f"-specs={specs}"],
            [
                *("-isystem", str(windows_python / "include")),
                *("-DMS_WIN64", "-D_UCRT", "-D__USE_MINGW_ANSI_STDIO=0"),
                # GCC spills AVX registers as if Windows aligned its stack to 32 bytes.
                "-Wa,-muse-unaligned-vector-move",
            ],
            ["-s", "-static-libgcc", str(windows_python / "libs" / "python3.lib")],
            ".pyd",
        ),
    }


def compile_modules(
    setup: dict[str, Any], modules: list[Any], platform: Platform, tree: Path
) -> None:
    def compile_one(module: Any, source: str) -> Path:
        target = WORK / f"{source.replace('/', '_')}.o"
        macros = [f"-D{name}={value}" for name, value in module.define_macros]
        flags = [*setup["flags_for"](source, False), *macros, "-DNDEBUG", *platform.to_compile]
        folders = [f"-I{folder}" for folder in module.include_dirs]
        run(*platform.compiler, *flags, *folders, "-c", source, "-o", target)
        return target

    with ThreadPoolExecutor(os.cpu_count()) as cores:
        jobs = [[cores.submit(compile_one, one, file) for file in one.sources] for one in modules]
    for module, objects in zip(modules, jobs, strict=True):
        path = tree / (module.name.replace(".", "/") + platform.suffix)
        inputs, flags = [job.result() for job in objects], platform.to_link
        run(
            *platform.compiler,
            "-shared",
            *inputs,
            *(f.format(path.name) for f in flags),
            "-o",
            path,
        )


def main(windows_python: Path, output: Path) -> None:
    setup, pure = runpy.run_path("setup.py"), WORK / "pure"
    modules = setup["extensions"]()
    pure.mkdir(parents=True)
    run(sys.executable, "setup.py", "-q", "build_py", "-d", pure, "dist_info", "-o", pure)
    for tag, platform in platforms(windows_python).items():
        tree = shutil.copytree(pure, WORK / tag)
        compile_modules(setup, modules, platform, tree)
        (next(tree.glob("*.dist-info")) / "WHEEL").write_text(
            "Wheel-Version: 1.0\nGenerator: moeadx\nRoot-Is-Purelib: false\n"
            f"Tag: cp311-abi3-{tag}\n"
        )
        print(run(sys.executable, "-m", "wheel", "pack", tree, "-d", output), end="", flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
