"""The rows of the benchmark. To add one, put its program in programs/ and a line here."""
from dataclasses import dataclass
from pathlib import Path

import ontology
import rule_text
from inputs import ROOT

PROGRAMS = ROOT / "bench/programs"
GENERATED_PROGRAMS = {"ontology.dl": ontology.program}


@dataclass(frozen=True)
class Row:
    name: str
    program: str  # relative to programs/; NAME.souffle and NAME.prolog replace its translations
    input: str
    query: str
    answers: int  # as counted by a peer: see docs/reference/performance.md
    undefined: int = 0
    peers: tuple[str, ...] = ("souffle", "swipl")  # those that can express it
    scales: bool = True  # copies of its input with other values give as many copies of its result

    @property
    def path(self) -> Path:
        return PROGRAMS / self.program

    @property
    def is_full_result(self) -> bool:
        return not rule_text.is_bound(self.query)

    @property
    def is_rules(self) -> bool:
        return self.path.suffix == ".dl"

    def text(self) -> str:
        generate = GENERATED_PROGRAMS.get(self.program)
        return generate() if generate else self.path.read_text()


@dataclass(frozen=True)
class Analysis:
    """A row whose program is in Soufflé's language, and runs with all its outputs written."""
    name: str
    program: str  # in analyses/
    input: str
    written: int  # the rows of all outputs, as counted by Soufflé

    @property
    def path(self) -> Path:
        return ROOT / "bench/analyses" / self.program


ANALYSES = [
    Analysis("objects-jetty", "objects.dl", "jetty", 264_009),
    Analysis("objects-xalan", "objects.dl", "xalan", 1_078_112),
    Analysis("decompiler", "decompiler.dl", "stack-code", 1_130_193),
]

ROWS = [
    Row("jetty", "pointsto.dl", "jetty", "vP(V,H)", 127_181),
    Row("antlr", "pointsto.dl", "antlr", "vP(V,H)", 443_315),
    Row("ant", "pointsto.dl", "ant", "vP(V,H)", 100_230),
    Row("guava", "pointsto.dl", "guava", "vP(V,H)", 7_537_463),
    Row("xalan", "pointsto.dl", "xalan", "vP(V,H)", 2_510_558),
    Row("rhino", "pointsto.dl", "rhino", "vP(V,H)", 5_207_358),
    Row("jetty-oodl", "../../examples/pointsto_fields.oodl", "jetty", "vP(V,H)", 127_181, peers=()),
    Row("callgraph", "callgraph.dl", "rhino", "vP(V,H)", 2_228_711),
    Row("contexts", "contexts.dl", "xalan", "vP(C,V,K,H)", 716_764),
    Row("alias", "alias.dl", "alias", "valueAlias(X,Y)", 711_889),
    Row("tc", "tc.dl", "tc", "path(X,Y)", 1_000_000),
    Row("sg", "sg.dl", "sg", "sg(X,Y)", 996_004),
    Row("join", "join.dl", "join", "a(X,Y)", 837_748),
    Row("triangles", "triangles.dl", "triangles", "triangle(X,Y,Z)", 32_308),
    Row("liveness", "liveness.dl", "liveness", "live(V,P)", 6_154_473),
    Row("citations", "citations.dl", "citations", "cited(C,A,V)", 1_775_199),
    Row("ontology", "ontology.dl", "ontology", "member(X,C)", 2_393_074),
    Row("chain", "chain.dl", "chain", "even(T,X)", 2_104_080),
    Row("win", "win.dl", "win", "win(X)", 17_789, undefined=24_885, peers=("swipl",)),
    Row("reach", "reach.dl", "weighted", "reach(X)", 245_001),
    Row("shortest", "shortest.dl", "weighted", "near(X)", 57_362, scales=False),
    Row("distance", "distance.dl", "weighted", "dist(1,2;342)", 1, peers=("swipl",)),
    Row("right-from", "tc.dl", "tc-large", "path(1,Y)", 398_528),
    Row("right-to", "tc.dl", "tc-large", "path(X,1)", 398_764),
    Row("left-from", "tc-left.dl", "tc-large", "path(1,Y)", 398_528),
    Row("left-to", "tc-left.dl", "tc-large", "path(X,1)", 398_764),
    Row("double-from", "tc-double.dl", "tc-large", "path(1,Y)", 398_528),
    Row("double-to", "tc-double.dl", "tc-large", "path(X,1)", 398_764),
]
