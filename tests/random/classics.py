"""Well-known programs on random graphs. Those in OODL or Soufflé's language have their meaning
written beside them as rules, which is all that the reference sees."""
import dataclasses
from dataclasses import dataclass

from agreement import naive_reference
from programs import Predicate, Program, drawing_from

INPUTS = {"edge": 2, "cost": 3, "root": 1}
OODL_INPUTS = """relation edge(from: Int, to: Int)
relation cost(from: Int, to: Int, weight: Int)
relation root(node: Int)
"""
SOUFFLE_INPUTS = """.decl edge(from: number, to: number)
.decl cost(from: number, to: number, weight: number)
.decl root(node: number)
"""


@dataclass(frozen=True)
class Classic:
    results: dict  # arities, by name
    rules: str
    source: str = ""
    queries: tuple = ()


RULES = [
    Classic({"dist": 2, "far": 1}, """
dist(X; min 0) :- root(X).
dist(Y; D + W) :- dist(X; D), cost(X, Y, W).
far(X) :- fix dist(X; D), D > 1.
"""),
    Classic({"dist": 3, "radius": 2}, """
dist(X, Y; min W) :- cost(X, Y, W).
dist(X, Z; A + B) :- dist(X, Y; A), dist(Y, Z; B).
radius(X, R) :- root(X), R = max D : { fix dist(X, _; D) }.
"""),
    Classic({"label": 2, "size": 2}, """
label(X; min X) :- edge(X, _) ; edge(_, X).
label(Y; L) :- label(X; L), (edge(X, Y) ; edge(Y, X)).
size(L, N) :- fix label(_; L), N = count : { fix label(_; L) }.
"""),
    Classic({"win": 1, "safe": 1}, """
win(X) :- edge(X, Y), not win(Y).
safe(X) :- root(X), not win(X).
safe(Y) :- safe(X), cost(X, Y, 0).
"""),
    Classic({"vP": 2, "hP": 3}, """
vP(V, V) :- root(V).
vP(A, H) :- edge(B, A), vP(B, H).
hP(G, F, H) :- cost(A, B, F), A < B, vP(A, G), vP(B, H).
vP(A, H) :- cost(B, A, F), A <= B, vP(B, G), hP(G, F, H).
"""),
]
PATH = "path(X, Y) :- edge(X, Y).\npath(X, Z) :- edge(X, Y), path(Y, Z).\n"
OODL = [
    Classic({"path": 2}, PATH, """
def path(): Set[(Int, Int)] = edge ++ for ((x, y) <- edge; (v, z) <- path() if v == y) yield (x, z)
"""),
    Classic({"reached": 1}, PATH + """
reach(X, Y) :- path(X, Y).
reached(Y) :- root(X), path(X, Y).
""", """
def reach(from: Int): Set[Int] =
  for ((x, y) <- edge if x == from; z <- Set(y) ++ reach(y)) yield z
def reached(): Set[Int] = for (x <- root; y <- reach(x)) yield y
""", ("reach(0, Y)", "reach(1, Y)", "reach(2, 0)")),
    Classic({"priced": 2}, """
priced(Y, W + 10) :- root(X), cost(X, Y, W), W > 0.
priced(Y, 0) :- root(X), cost(X, Y, 0).
""", """
class Road { def price(): Int = 0 }
case class Free() extends Road
case class Toll(weight: Int) extends Road { override def price(): Int = this.weight + 10 }
def road(weight: Int): Road = if (weight > 0) new Toll(weight) else new Free()
def priced(): Set[(Int, Int)] =
  for (r <- root; (x, y, w) <- cost if x == r) yield (y, road(w).price())
"""),
    Classic({"seen": 2}, PATH + "seen(X, X) :- root(X).\nseen(X, Y) :- root(X), path(X, Y).\n", """
class Walk(found: mono.Set[Int]) {
  def visit(node: Int): Unit = {
    this.found += node
    for ((x, y) <- edge if x == node) yield fix this.visit(y)
    return
  }
}
def from(node: Int): Set[Int] = {
  val found = new mono.Set[Int]()
  new Walk(found).visit(node)
  return for (n <- found) yield n
}
seen(X, Y) :- root(X), from(X, Y).
"""),
]
SOUFFLE = [
    Classic({"path": 2, "apart": 2, "fanout": 2}, PATH + """
apart(X, Y) :- root(X), edge(_, Y), not path(X, Y).
fanout(X, N) :- root(X), N = count : { path(X, _) }.
""", """
.decl path, apart, fanout(x: number, y: number)
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
apart(x, y) :- root(x), edge(_, y), !path(x, y).
fanout(x, n) :- root(x), n = count : { path(x, _) }.
"""),
    Classic({"same": 2}, """
same(X, Y) :- edge(X, Y) ; same(Y, X).
same(X, Z) :- same(X, Y), same(Y, Z).
""", """
.decl same(x: number, y: number) eqrel
same(x, y) :- edge(x, y).
"""),
    Classic({"dist": 2}, """
least(X; min 0) :- root(X).
least(Y; D + W) :- least(X; D), cost(X, Y, W).
dist(X, D) :- fix least(X; D).
""", """
.decl dist(x: number, d: number) btree_delete
dist(x, 0) :- root(x).
dist(y, d + w) :- dist(x, d), cost(x, y, w).
dist(x, a) <= dist(x, b) :- b <= a.
"""),
]
MEANINGS = {inputs + classic.source: OODL_INPUTS + classic.rules
            for inputs, classics in ((OODL_INPUTS, OODL), (SOUFFLE_INPUTS, SOUFFLE))
            for classic in classics}


def generate(rng, classics, inputs, name):
    """A third of the costs are zero, so that many cycles cost nothing."""
    classic = rng.choice(classics)
    predicates = [Predicate(*signature, in_preamble=True)
                  for signature in (INPUTS | classic.results).items()]
    program = Program(predicates, conjunctions=list(classic.queries), name=name,
                      preamble=inputs + (classic.source or classic.rules))
    nodes = range(rng.choice([4, 6, 9, 20]))
    draws = [(nodes, nodes), (nodes, nodes, [0, 0, 1, 1, 2, 5]), (nodes,)]
    for predicate, columns, count in zip(predicates, draws, [len(nodes) * 2] * 2 + [2]):
        draw = drawing_from(*columns)
        program.add_facts(predicate, [draw(rng) for _ in range(count)])
        if f"{predicate.name}(" in classic.rules:
            program.editable[predicate] = draw
    return program


def rules(rng):
    return generate(rng, RULES, OODL_INPUTS, "p.oodl")


def oodl(rng):
    return generate(rng, OODL, OODL_INPUTS, "p.oodl")


def souffle(rng):
    return generate(rng, SOUFFLE, SOUFFLE_INPUTS, "p.dl")


def reference(program, queries):
    return naive_reference(
        dataclasses.replace(program, preamble=MEANINGS[program.preamble], name="p.oodl"), queries)
