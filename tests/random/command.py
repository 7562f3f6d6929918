"""Runs ooddl-query on a generated program, and reads its answers."""
import functools
import os
import re
import subprocess
import tempfile
from pathlib import Path

from names import Names

BUILD = Path(__file__).resolve().parents[2] / "build"
COMMAND = os.environ.get("OODDL_QUERY", str(BUILD / "ooddl-query"))
NAIVE = os.environ.get("OODDL_NAIVE", str(BUILD / "naive.so"))
TIMEOUT = 20
LIMIT_REACHED = 3
UNDEFINED = "(undefined)"


class Refused(Exception):
    def __init__(self, status, message):
        super().__init__(f"exit status {status}\n{message}")
        self.status = status


@functools.cache
def is_sanitized():
    return b"__asan_init" in Path(COMMAND).read_bytes()


def plugin_options(strategy):
    library = NAIVE if strategy == "naive" else os.environ.get("OODDL_PLUGIN")
    return [f"--plugin={Path(library).resolve()}"] if library else []


def run(program, strategy, queries, *options):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        queries = [program.names.source(str(query)) for query in queries]
        listed = "".join(f"{query}\n" for query in queries)
        for file, text in {"queries": listed, **program.all_files()}.items():
            (folder / file).write_text(text)
        asked = [f"--queries={folder}/queries"] if len(queries) > 1 else queries
        result = subprocess.run(
            [COMMAND, *plugin_options(strategy), f"--strategy={strategy}", f"--timeout={TIMEOUT}",
             "--max-memory=1G", f"--facts={folder}", *options, *asked, folder / program.name],
            capture_output=True, text=True, errors="replace", timeout=3 * TIMEOUT, check=False)
    if result.returncode != 0:
        raise Refused(result.returncode, result.stderr)
    return result.stdout


def read_answer(line, names=Names()):
    values = re.split(r"(?:^|, )[A-Z]\w* = ", line.removesuffix(UNDEFINED).rstrip())[1:]
    return tuple(map(names.restore, values)), not line.endswith(UNDEFINED)


def ask(program, strategy, queries, *options):
    """For each query, its answers in the order printed: (values, whether it is true)."""
    output = run(program, strategy, queries, *options)
    blocks = re.split(r"(?m)^\?- .*\n", output)[1:] if len(queries) > 1 else [output]
    assert len(blocks) == max(len(queries), 1), output
    return [[read_answer(line, program.names) for line in block.splitlines()
             if line not in ("", "false")] for block in blocks]
