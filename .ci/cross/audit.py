"""Checks that the given wheels hold the same files, and ask only for what their tags promise."""

import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path


def run(*words: object) -> str:
    return subprocess.run(list(map(str, words)), check=True, stdout=-1, text=True).stdout


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(what)


def audit_windows(module: Path) -> None:
    headers = run("llvm-objdump", "-p", module)
    for library in re.findall(r"DLL Name: (\S+)", headers):
        is_usual = re.fullmatch(r"python3\.dll|KERNEL32\.dll|api-ms-win-crt-.*", library)
        expect(is_usual, f"{module} needs {library}")
    expect(f"PyInit_{module.stem}" in headers, f"{module} exports no PyInit")


def audit_macos(module: Path, tag: str) -> None:
    headers = run("llvm-objdump", "--macho", "--private-headers", module)
    expect(tag.partition("11_0_")[2].upper() in headers, f"{module} is for another processor")
    expect("minos 11.0" in headers, f"{module} is not for macOS 11")
    used = run("llvm-objdump", "--macho", "--dylibs-used", module)
    libraries = set(re.findall(r"(\S+) \(compatibility", used)) - {f"@rpath/{module.name}"}
    expect(libraries == {"/usr/lib/libSystem.B.dylib"}, f"{module} needs {libraries}")
    expect("LC_CODE_SIGNATURE" in headers or "x86" in tag, f"{module} is not signed")
    symbols = run("llvm-nm", "-m", "--extern-only", module)
    expect(f"_PyInit_{module.name.partition('.')[0]}" in symbols, f"{module} exports no PyInit")
    for name in re.findall(r"(\S+) \(dynamically looked up\)", symbols):
        expect(name.lstrip("_").startswith("Py"), f"{module} leaves {name} open")


def audit(wheel: Path, folder: Path) -> set[str]:
    """Returns its files, with the modules under one name for all platforms."""
    tag = wheel.stem.rpartition("-")[2]
    run(sys.executable, "-m", "abi3audit", "--strict", wheel)
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        names = archive.namelist()
    if "manylinux" in tag:
        shown = " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel).split())
        expect(f'following platform tag: "{tag}"' in shown, shown)
    for module in folder.rglob("*.pyd"):
        audit_windows(module)
    for module in folder.rglob("*.so") if "macosx" in tag else ():
        audit_macos(module, tag)
    print(f"{wheel.name}: {wheel.stat().st_size:,} bytes, audited")
    return {re.sub(r"\.(abi3\.so|pyd)$", " (module)", name) for name in names}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        found = [audit(wheel, Path(work, wheel.stem)) for wheel in map(Path, sys.argv[1:])]
    expect(len(found) == 5 and all(names == found[0] for names in found), "the wheels differ")
