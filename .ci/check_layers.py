"""Fails if the modules of a crate use each other in a circle. Usage: check_layers.py CRATE..."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path


def used_modules(source: Path, file: Path) -> set[str]:
    """The top-level names that a file reaches through `crate::`, or through enough `super::`."""
    code = re.sub(r"//[^\n]*", "", file.read_text(encoding="utf-8"))
    depth = len(file.relative_to(source).parts) - (file.name == "mod.rs")
    paths = re.findall(rf"(?<![\w:])(?:crate::|(?:super::){{{depth}}})(\w+|\{{[^;]*)", code)
    return {name for path in paths for name in re.findall(r"(?<![\w:])\w+", path)}


def circle(crate: Path) -> list[str]:
    source = crate / "src"
    uses: dict[str, set[str]] = {}
    for file in source.rglob("*.rs"):
        module = Path(file.relative_to(source).parts[0]).stem
        uses.setdefault(module, set()).update(used_modules(source, file) - {module})
    if not uses:
        sys.exit(f"{source} has no Rust files")
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


if __name__ == "__main__":
    for crate in sys.argv[1:]:
        if modules := circle(Path(crate)):
            sys.exit(f"in {crate}, {' uses '.join(modules)}")
