"""Runs a Soufflé program with its outputs written, and keeps only a digest of each."""
import gzip
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import engines
from engines import Result, Setup

PRINTED = "standard output"


class Digest(NamedTuple):
    rows: int
    size: int  # in bytes
    hash: int


Outputs = dict[str, Digest]  # by the name of the file


def unpack(file: Path) -> None:
    """Compressed bytes depend on the order of the rows."""
    with open(file, "rb") as packed:
        if packed.read(2) == b"\x1f\x8b":
            packed.seek(0)
            file.unlink()
            with gzip.open(packed) as rows, open(file, "wb") as plain:
                shutil.copyfileobj(rows, plain)


def digests(setup: Setup, folder: Path) -> Outputs:
    files = [file for file in sorted(folder.rglob("*")) if file.is_file()]
    for file in files:
        unpack(file)
    lines = subprocess.run([engines.tool(setup, "digest"), *files], stdout=subprocess.PIPE,
                           text=True, check=True).stdout.splitlines()
    return {str(file.relative_to(folder)): Digest(*map(int, line.split()))
            for file, line in zip(files, lines, strict=True)}


def run_once(setup: Setup, command: list[str]) -> tuple[Result, Outputs]:
    """The outputs go to the cache's disk: the folder for temporary files may be held in memory."""
    setup.cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=setup.cache, prefix="outputs-") as folder:
        result = engines.run_once(setup, [*command, "-D", folder])
        if result.failure:
            return result, {}
        (Path(folder) / PRINTED).write_text(result.output, errors="surrogateescape")
        return result, digests(setup, Path(folder))


def differing(ours: Outputs, theirs: Outputs) -> list[str]:
    """Names each output that differs, with its rows on both sides."""
    def rows(outputs: Outputs, name: str) -> str:
        return f"{outputs[name].rows:,}" if name in outputs else "no file"

    return [f"{name} ({rows(ours, name)} against {rows(theirs, name)})"
            for name in sorted(ours.keys() | theirs.keys()) if ours.get(name) != theirs.get(name)]
