"""docs/api.md calls itself the public surface, so it must name all of it."""

import inspect
import re
from pathlib import Path

import moeadx
from moeadx import Optimizer, Result


def test_every_public_name_and_parameter_is_on_the_page():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", page))))
    modules = moeadx, moeadx.cpu, moeadx.indicators, moeadx.plot, moeadx.problems, moeadx.study
    public = {(m.__name__, name): getattr(m, name) for m in modules for name in m.__all__}
    for kind in Optimizer, Result, moeadx.study.Study:
        names = [*dir(kind), *inspect.get_annotations(kind)]
        public |= {(kind.__name__, n): getattr(kind, n, None) for n in names if n[0] != "_"}
    missing = [key for key in public if key[1] not in documented]
    # Users do not build the last three themselves; an algorithm's options have their own page.
    elsewhere = moeadx.Algorithm, Result, moeadx.study.Run, moeadx.study.Study
    for key, item in public.items():
        if callable(item) and item not in elsewhere:
            parameters = [name for name in inspect.signature(item).parameters if name[0] != "_"]
            missing += [(*key, name) for name in parameters if name not in {*documented, "self"}]
    assert missing == []
