"""Gives a fuzzer its first inputs: the programs or fact files of the tests and the examples."""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LONGEST = 4096
# One for each list of columns in json_fuzzer.c.
JSON_ROWS = [
    b"[null, [], {}]",
    rb'[["a\n\u00e9\ud83d\ude00\udcff"], {"a": true, "z": [{"y": null}]}]',
    b'[[-1, -1, 1.5e3], {"c": "inf", "b": 2.0, "a": "7"}, [0, 0, NaN]]',
    b'[[null], [["x", {"a": "y", "b": null}]]]',
    b'[[{"constructor": "Fork", "arguments": [{"constructor": "Leaf", "arguments": []}, null]},1]]']


def files(*suffixes: str) -> Iterator[Path]:
    for folder in ("tests/cases", "examples"):
        yield from (path for path in (ROOT / folder).rglob("*") if path.suffix in suffixes)


def programs() -> Iterator[bytes]:
    yield from (path.read_bytes() for path in files(".dl", ".oodl", ".pbes"))
    for path in files(".case"):
        for lines in re.findall(rb"(?m)(?:^<.*\n)+", path.read_bytes()):
            yield re.sub(rb"(?m)^< ?", b"", lines)


def dialect(program: bytes) -> str:
    if re.search(rb"\.(decl|type|comp)\b", program):
        return "souffle"
    if re.search("(µ|ν|mu|nu)=".encode(), program):
        return "pbes"
    return "oodl" if re.search(rb"\b(def|class|data)\b", program) else "rules"


def seeds(target: str) -> Iterator[bytes]:
    if target == "json":
        yield from (bytes([shape]) + JSON_ROWS[shape % 5] for shape in range(10))
        return
    if target != "facts":
        yield from (program for program in programs() if dialect(program) == target)
        return
    for path in files(".facts", ".tsv", ".csv", ".gz"):
        for shape in range(12):
            yield bytes([shape, 0]) + path.read_bytes()


def main(target: str, corpus: str) -> None:
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for seed in seeds(target):
        Path(corpus, hashlib.sha1(seed).hexdigest()).write_bytes(seed[:LONGEST])


if __name__ == "__main__":
    main(*sys.argv[1:])
