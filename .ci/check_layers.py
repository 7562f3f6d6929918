"""Fails if an #include runs against the layers of docs/architecture.md, or headers form a cycle."""

import graphlib
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# What each folder may include besides itself, the public headers, and whatever those may.
BELOW: dict[str, list[str]] = {
    "include": [],
    "base": [],
    "store": ["base"],
    "datalog": ["base"],
    "oodl": ["datalog"],
    "souffle": ["datalog", "store"],
    "plan": ["datalog", "store"],
    "tabling": ["plan"],
    "bes": ["tabling"],
    "maintain": ["plan"],
    "plugins": ["bes", "maintain"],
    "plugins/maude": [],
    "explain": ["plugins"],
    "api": ["oodl", "souffle", "explain"],
    "cli": [],
    "examples": [],
}

# These see only some of the public headers.
PUBLIC_HEADERS = {"cli": ["ooddl.h"], "plugins/maude": ["ooddl_strategy.h", "ooddl_program.h"]}

# These may include anything.
UNLAYERED = ["bench", "tests"]

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def reach(layer: str) -> set[str]:
    return {layer}.union(*(reach(lower) for lower in BELOW[layer]))


def layer_of(file: Path) -> str:
    """The innermost folder around the file that is a layer; failing that, the outermost."""
    return next((str(folder) for folder in file.parents if str(folder) in BELOW), file.parts[0])


def is_allowed(layer: str, header: Path) -> bool:
    if layer_of(header) != "include":
        return layer_of(header) in reach(layer)
    return layer not in PUBLIC_HEADERS or header.name in PUBLIC_HEADERS[layer]


def resolve(root: Path, file: Path, name: str) -> Path | None:
    """The project's header of this name, relative to the root; None for a system header."""
    for folder in (file.parent, root, root / "include"):
        if (folder / name).is_file():
            return (folder / name).resolve().relative_to(root)
    return None


def find_faults(root: Path) -> list[str]:
    folders = {file.relative_to(root).parts[0] for file in root.glob("*/*.[ch]")}
    faults = [f"{folder}/ has C sources, but is no layer"
              for folder in sorted(folders.difference(BELOW, UNLAYERED))]
    graph: dict[Path, list[Path]] = {}
    for file in sorted({file for layer in BELOW for file in (root / layer).rglob("*")}):
        if not file.is_file():
            continue
        name = file.relative_to(root)
        layer = layer_of(name)
        for number, line in enumerate(file.read_text(errors="replace").splitlines(), 1):
            match = INCLUDE.match(line)
            header = resolve(root, file, match[1]) if match else None
            if header is None:
                continue
            graph.setdefault(name, []).append(header)
            if not is_allowed(layer, header):
                faults.append(f"{name}:{number}: {layer}/ may not include {header}")
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        faults.append("include cycle: " + " <- ".join(map(str, error.args[1])))
    return faults


def main() -> int:
    faults = find_faults(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
