"""Runs a folder of Soufflé's test cases, and says which match, are refused or are wrong.

A case is a folder NAME with the program NAME.dl, its inputs in facts/, the files that it should
write beside it, and its standard output in NAME.out. If NAME.err reports an error, the program
should be refused. The order of lines does not matter. Its functors, if any, are in functors.cpp.

For each case that matches, queries with bound arguments are drawn from the expected rows, and must
give just the matching rows under `bes` and `tabled`.

The exit status is 1 if any case is wrong without a message, or fewer than 95% match.
"""

import argparse
import gzip
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

REQUIRED_SHARE = 0.95
QUERIES_PER_RELATION = 4
STRATEGIES = ("bes", "tabled")
HEADERS = Path(__file__).resolve().parents[2] / "include"


class Verdict(Exception):
    """Why a case does not count as a match."""

    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(detail)
        self.kind = kind


def lines_of(data: bytes) -> list[str]:
    text = data.decode("utf-8", "surrogateescape").replace("\r\n", "\n")
    return sorted(text.removesuffix("\n").split("\n")) if text else []


def read_lines(path: Path) -> list[str]:
    data = path.read_bytes()
    return lines_of(gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data)


class Case:
    def __init__(self, folder: Path, command: str, timeout: float) -> None:
        self.folder = folder
        self.timeout = timeout
        facts = folder / "facts" if (folder / "facts").is_dir() else folder
        self.command = [command, f"--timeout={timeout}", "-F", str(facts), f"{folder.name}.dl"]
        self.expected = sorted([*folder.glob("*.csv"), *folder.glob("*.csv.gz")])

    def companion(self, extension: str) -> bytes:
        path = self.folder / f"{self.folder.name}.{extension}"
        return path.read_bytes() if path.exists() else b""

    def build_functors(self, scratch: Path) -> None:
        source, library = self.folder / "functors.cpp", scratch / "libfunctors.so"
        if not source.exists():
            return
        if subprocess.run(["c++", "-std=c++17", "-shared", "-fPIC", f"-I{HEADERS}", source, "-o",
                           library], check=False).returncode:
            raise Verdict("refused", "its functors do not build")
        self.command.append(f"--library={library}")

    def run(self, *options: str) -> bytes:
        result = subprocess.run([*self.command, *options], cwd=self.folder, capture_output=True,
                                input=self.companion("in"), timeout=2 * self.timeout, check=False)
        if result.returncode == 0:
            return result.stdout
        message = result.stderr.decode("utf-8", "replace").splitlines()
        cause = next((line for line in message if "error" in line), "".join(message[:1]))
        kinds = {1: "refused", 3: "stopped"}
        raise Verdict(kinds.get(result.returncode, "wrong"), cause or f"status {result.returncode}")

    def check_refusal(self, scratch: Path) -> None:
        try:
            self.run("-D", str(scratch))
        except Verdict as verdict:
            if verdict.kind == "refused":
                return
            raise
        raise Verdict("accepted", "Soufflé reports an error")

    def check_outputs(self, scratch: Path) -> None:
        printed = self.run("-D", str(scratch))
        if lines_of(printed) != lines_of(self.companion("out")):
            raise Verdict("wrong", "standard output differs")
        for path in self.expected:
            written = scratch / path.name
            if not written.exists():
                raise Verdict("wrong", f"{path.name} was not written")
            if read_lines(written) != read_lines(path):
                raise Verdict("wrong", f"{path.name} differs")

    def ask(self, scratch: Path, queries: list[str], strategy: str) -> list[list[list[object]]]:
        path = scratch / "queries"
        path.write_text("".join(f"{query}\n" for query in queries), errors="surrogateescape")
        printed = self.run(f"--queries={path}", f"--strategy={strategy}", "--format=json")
        return [[list(answer.values()) for answer in json.loads(line)["answers"]]
                for line in printed.splitlines()]

    def find_arities(self) -> dict[str, int]:
        """Of the relations that are expected to have rows, from the translated program."""
        text = self.run("--emit=datalog").decode("utf-8", "replace")
        declared = dict(re.findall(r'^relation "?([^"(]+)"?\((.+)\)', text, re.MULTILINE))
        return {path.stem: len(re.findall("[^,;]+", declared[path.stem])) for path in self.expected
                if path.stem in declared and read_lines(path)}

    def check_queries(self, scratch: Path) -> int:
        """The whole relations have matched the expected rows. Returns the number of queries."""
        arities = self.find_arities()
        whole = self.ask(scratch, [atom(name, [None] * arities[name]) for name in arities], "auto")
        draw = random.Random(self.folder.name)
        samples = [sample for name, rows in zip(arities, whole)
                   for sample in draw_queries(draw, name, rows)]
        for strategy in STRATEGIES:
            for query, expected in samples:
                if self.ask(scratch, [query], strategy) != [expected]:
                    raise Verdict("wrong", f"{query} differs under {strategy}")
        return len(samples)


def quoted(text: str) -> str:
    data = text.encode("utf-8", "surrogateescape")
    return '"' + "".join(chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\'
                         else f"\\x{byte:02X}" for byte in data) + '"'


def term(value: object) -> str:
    """A value of the JSON format, as a query writes it."""
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, list):
        return "(" + ", ".join(map(term, value)) + (",)" if len(value) == 1 else ")")
    if isinstance(value, dict) and "float" in value:
        return f"{value['float']}()"
    if isinstance(value, dict):
        return f"{quoted(value['constructor'])}({', '.join(map(term, value['arguments']))})"
    return repr(value)


def atom(name: str, pattern: list[object]) -> str:
    arguments = [f"V{i}" if value is None else term(value) for i, value in enumerate(pattern)]
    return f"{quoted(name)}({', '.join(arguments)})"


def draw_queries(draw: random.Random, name: str,
                 rows: list[list[object]]) -> list[tuple[str, list[list[object]]]]:
    """Each with its answers. The last takes each bound value from a different row."""
    samples = []
    for number in range(QUERIES_PER_RELATION):
        row = draw.choice(rows)
        if number == QUERIES_PER_RELATION - 1:
            row = [draw.choice(rows)[i] for i in range(len(row))]
        bound = draw.sample(range(len(row)), draw.randint(1, len(row)))
        answers = [[value for i, value in enumerate(other) if i not in bound] for other in rows
                   if all(other[i] == row[i] for i in bound)]
        pattern = [value if i in bound else None for i, value in enumerate(row)]
        samples.append((atom(name, pattern), answers))
    return samples


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("--command", type=Path, required=True)
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each run")
    parser.add_argument("--no-queries", action="store_true", help="only compare the outputs")
    options = parser.parse_args()
    folders = [path.parent for path in sorted(options.suite.resolve().glob("*/*.dl"))
               if path.stem == path.parent.name]
    counts: Counter[str] = Counter()
    query_count = 0
    for folder in folders:
        case = Case(folder, str(options.command.resolve()), options.timeout)
        if not case.expected and not (folder / f"{folder.name}.out").exists():
            print(f"{'skipped':9}{folder.name}: it has no expected output")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            try:
                case.build_functors(Path(scratch))
                if re.search(rb"^Error", case.companion("err"), re.MULTILINE):
                    case.check_refusal(Path(scratch))
                else:
                    case.check_outputs(Path(scratch))
                    query_count += 0 if options.no_queries else case.check_queries(Path(scratch))
                counts["match"] += 1
            except Verdict as verdict:
                counts[verdict.kind] += 1
                print(f"{verdict.kind:9}{folder.name}: {verdict}", flush=True)
    total = sum(counts.values())
    if not total:
        parser.error(f"{options.suite} holds no case NAME/NAME.dl")
    others = "".join(f", {count} {kind}" for kind, count in counts.items() if kind != "match")
    print(f"{counts['match']} of {total} cases match ({counts['match'] / total:.1%}){others}; "
          f"{query_count} bound queries agree under {' and '.join(STRATEGIES)}")
    return 1 if counts["wrong"] or counts["match"] < REQUIRED_SHARE * total else 0


if __name__ == "__main__":
    sys.exit(main())
