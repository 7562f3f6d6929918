"""Inputs, made on first use and kept in the cache as folders of fact files."""
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import generators
import ontology
import stack_code

ROOT = Path(__file__).resolve().parent.parent
JARS = Path("/usr/share/java")
ASM = ("asm.jar", "asm-tree.jar", "asm-analysis.jar")


class Unavailable(Exception):
    """Something that is not installed; the message says what to install."""


@dataclass(frozen=True)
class Generated:
    make: Callable[[], generators.Relations]
    column_type: str = "number"


@dataclass(frozen=True)
class Java:
    package: str
    jars: tuple[str, ...]
    assignments: int  # in the release that the expected answers were counted on
    column_type: str = "symbol"


def graph(name: str) -> Generated:
    return Generated(lambda: generators.graphs()[name])


INPUTS: dict[str, Generated | Java] = {
    "jetty": Java("libjetty9-java",
                  tuple(f"jetty9-{part}.jar" for part in ("server", "http", "io", "util")), 56_379),
    "antlr": Java("libantlr-java", ("antlr.jar",), 25_033),
    "ant": Java("ant", ("ant.jar",), 59_723),
    "guava": Java("libguava-java", ("guava.jar",), 105_348),
    "xalan": Java("libxalan2-java", ("xalan2.jar",), 145_117),
    "rhino": Java("librhino-java", ("js.jar",), 84_297),
    **{name: graph(name)
       for name in ("tc", "tc-large", "sg", "join", "triangles", "liveness", "win")},
    "weighted": Generated(generators.weighted_graph),
    "alias": Generated(generators.pointer_code),
    "chain": Generated(generators.chain),
    "citations": Generated(generators.bibliography, "symbol"),
    "ontology": Generated(ontology.facts, "symbol"),
    "stack-code": Generated(stack_code.facts),
}


def cached(path: Path, make: Callable[[Path], None]) -> Path:
    """Makes a folder unless it is there. One that was interrupted is never taken for whole."""
    if not path.exists():
        partial = path.with_name(path.name + ".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        make(partial)
        partial.rename(path)
    return path


def write_generated(source: Generated, folder: Path) -> None:
    for relation, rows in source.make().items():
        text = "".join("\t".join(map(str, row)) + "\n" for row in sorted(rows))
        (folder / f"{relation}.facts").write_text(text)


def jars(source: Java) -> list[str]:
    if not shutil.which("javac") or not all((JARS / jar).exists() for jar in ASM):
        raise Unavailable("install default-jdk-headless and libasm-java")
    if not all((JARS / jar).exists() for jar in source.jars):
        raise Unavailable(f"install {source.package}")
    return [str(JARS / jar) for jar in source.jars]


def write_java(source: Java, folder: Path) -> None:
    subprocess.run(["java", "-cp", ":".join(str(JARS / jar) for jar in ASM),
                    str(ROOT / "tools/JvmFacts.java"), str(folder), *jars(source)],
                   check=True, stdout=subprocess.DEVNULL)


def code(cache: Path, name: str, options: list[str]) -> Path:
    """All that ooddl-java writes, where `facts` has only the pointers."""
    def write(folder: Path) -> None:
        source = INPUTS[name]
        assert isinstance(source, Java)
        subprocess.run([str(ROOT / "tools/ooddl-java"), *options, str(folder), *jars(source)],
                       check=True)

    return cached(cache / "inputs" / f"{name}-code", write)


def facts(cache: Path, name: str) -> Path:
    source = INPUTS[name]
    return cached(cache / "inputs" / name,
                  lambda folder: write_java(source, folder) if isinstance(source, Java)
                  else write_generated(source, folder))


def is_known_release(name: str, folder: Path) -> bool:
    source = INPUTS[name]
    return not isinstance(source, Java) or len(read(folder / "assign.facts")) == source.assignments


def read(file: Path) -> list[list[str]]:
    return [line.split("\t") for line in file.read_text().splitlines()]


def copies(cache: Path, name: str, count: int) -> Path:
    """Copies of an input that share no value, so that the result grows by the same factor."""
    def write(folder: Path) -> None:
        relations = {file.name: read(file) for file in facts(cache, name).iterdir()}
        numbers = INPUTS[name].column_type == "number"
        step = 1 + max((int(cell) for rows in relations.values() if numbers
                        for row in rows for cell in row), default=0)
        for file_name, rows in relations.items():
            with open(folder / file_name, "w") as out:
                for copy in range(count):
                    out.writelines("\t".join(str(int(cell) + copy * step) if numbers
                                             else f"{copy}:{cell}" for cell in row) + "\n"
                                   for row in rows)

    return cached(cache / "inputs" / f"{name}-x{count}", write)
