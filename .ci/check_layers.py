"""Fails if the sources leave the layers and folders of docs/internals/architecture.md."""

import collections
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
    "facts": ["store"],
    "datalog": ["base"],
    "oodl": ["datalog"],
    "souffle": ["datalog", "facts"],
    "bes/equations": ["datalog", "facts"],
    "bes/text": ["bes/equations"],
    "net": ["bes/equations"],
    "tabling/tables": ["net"],
    "net/order": ["tabling/tables"],
    "net/run": ["net/order"],
    "net/compile": ["net/run"],
    "net/fire": ["net/compile"],
    "tabling": ["net/fire"],
    "bes/solve": ["net/fire"],
    "bes/catalog": ["net/order"],
    "bes/translate": ["bes/catalog"],
    "bes/session": ["bes/translate", "bes/solve"],
    "bes/system": ["bes/session"],
    "maintain": ["bes/session"],
    "plugins": ["bes/system", "maintain", "tabling"],
    "plugins/maude": [],
    "explain": ["plugins"],
    "api": ["oodl", "souffle", "bes/text", "explain"],
    "cli": [],
    "examples": [],
}

# These see only some of the public headers.
PUBLIC_HEADERS = {"cli": ["ooddl.h"],
                  "plugins/maude": ["ooddl_strategy.h", "ooddl_program.h", "ooddl_equations.h"]}

# These may include anything.
UNLAYERED = ["bench", "tests"]

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')

MOST_FILES = 25

# The net is compiled from the equations alone, though their literals lead on to the program.
RULE_WORDS = re.compile(r"\b(Rule|ooddl_rule)\b|->(native_)?rules?\b")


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


def read_includes(root: Path, name: Path, faults: list[str]) -> list[Path]:
    layer = layer_of(name)
    headers = []
    for number, line in enumerate((root / name).read_text(errors="replace").splitlines(), 1):
        if name.parts[0] == "net" and RULE_WORDS.search(line):
            faults.append(f"{name}:{number}: net/ may not see rules")
        match = INCLUDE.match(line)
        header = resolve(root, root / name, match[1]) if match else None
        if header and not is_allowed(layer, header):
            faults.append(f"{name}:{number}: {layer}/ may not include {header}")
        headers += [header] if header else []
    return headers


def find_circle(includes: dict[Path, list[Path]]) -> list[str]:
    """A source file and its header count as one."""
    graph: dict[Path, set[Path]] = collections.defaultdict(set)
    for name, headers in includes.items():
        module = name.with_suffix("")
        graph[module] |= {header.with_suffix("") for header in headers} - {module}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return ["include cycle: " + " <- ".join(map(str, error.args[1]))]
    return []


def find_faults(root: Path) -> list[str]:
    tops = {layer.split("/")[0] for layer in BELOW}
    names = {file.relative_to(root) for top in tops for file in (root / top).rglob("*")
             if file.is_file()}
    sources = [file.relative_to(root) for file in root.glob("*/*.[ch]")]
    sources += [name for name in names if name.suffix in (".c", ".h")]
    faults = [f"{folder}/ has C sources, but is no layer"
              for folder in sorted({layer_of(name) for name in sources} - {*BELOW, *UNLAYERED})]
    names = {name for name in names if layer_of(name) in BELOW}
    faults += [f"{folder}/ has {count} files; give some of them a folder"
               for folder, count in collections.Counter(name.parent for name in names).items()
               if count > MOST_FILES]
    includes = {name: read_includes(root, name, faults) for name in sorted(names)}
    return faults + find_circle(includes)


def main() -> int:
    faults = find_faults(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
