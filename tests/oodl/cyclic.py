"""Random Boolean and set functions that call each other on a graph with cycles. Within one stratum
they use each other only monotonically."""
import itertools
import re

from phrases import Phrase, joined

NODES = 6
PRELUDE = """relation edge(c0: Int, c1: Int)
relation mark(c0: Int)
def succ(n: Int): Set[Int] = for ((a, b) <- edge if a == n) yield b
def both(a: Boolean, b: Boolean): Boolean = a && b
def add(s: Set[Int], n: Int): Set[Int] = s + n
def visit(n: Int, seen: Set[Int]): Set[Int] =
  if (seen(n)) seen else succ(n).foldLeft(seen + n)((s, m) => visit(m, s))
def orbit(n: Int, s: Set[Int]): Set[Int] = s ++ orbit((n + 2) % 6, s + n)
"""

# In a form, B is a Boolean and S a set that the whole rises with; b and s are of a lower stratum;
# N is a node. X and Y are fresh names, and what follows an X sees it as a node.
FORMS = {
    "Boolean": ["(B || B)", "(B || B)", "(B && B)", "succ(N).exists(X => B)", "S.exists(X => B)",
                "succ(N).forall(X => B)", "(!succ(N).exists(X => !B))", "S.contains(N)",
                "S.nonEmpty", "s.subsetOf(S)", "(if (b) B else B)", "(if (B) true else B)",
                "(if (!B) false else B)", "(!b)", "both(B, B)", "(B == true)",
                "({ val Y = B; Y || B })", "succ(N).foldLeft(b)((Y, X) => Y || B)",
                "({ var Y = true; for (X <- succ(N)) { if (!B) Y = false }; Y })"],
    "Set[Int]": ["(S ++ S)", "(S ++ S)", "(S + N)", "(S & S)", "(S -- s)",
                 "succ(N).flatMap(X => S)", "S.flatMap(X => S)", "S.filter(X => B)",
                 "succ(N).map(X => S).flatten", "succ(N).map(X => S).fold(Set(0), _ ++ _)",
                 "(if (B) S else Set[Int]())", "(if (b) S else S)",
                 "add(s, N)", "visit(N, s)", "orbit(N, s)"],
}
LEAVES = {"Boolean": ["mark(N)", "(N == N)", "(N < N)"], "Set[Int]": ["Set(N)", "succ(N)"]}
SIMPLEST = {"Boolean": "true", "Set[Int]": "Set(0)"}


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.names = (f"v{number}" for number in itertools.count())
        self.functions = [(f"f{i}", rng.choice(["Boolean"] * 2 + ["Set[Int]"]), rng.randint(0, 1))
                          for i in range(rng.randint(2, 5))]
        self.computes = rng.random() < 0.4  # else its rules need never wait

    def node(self, nodes):
        name = self.rng.choice(nodes[-1:] * 3 + nodes + [str(self.rng.randrange(NODES))])
        return f"(({name} + 1) % {NODES})" if self.computes and self.rng.random() < 0.3 else name

    def expression(self, kind, stratum, nodes, depth):
        calls = [f"{name}(N)" for name, result, level in self.functions
                 if result == kind and level <= stratum]
        forms = FORMS[kind] if depth > self.rng.random() * 1.5 else LEAVES[kind] + calls * 3
        if not self.computes:
            forms = [form for form in forms if "orbit" not in form]
        form = self.rng.choice(forms)
        fresh = {"X": next(self.names), "Y": next(self.names)}
        parts = []
        for piece in re.split(r"\b([BSbsNXY])\b", form):
            if piece in fresh:
                parts.append(fresh[piece])
            elif piece == "N":
                parts.append(self.node(nodes))
            elif piece in ("B", "b", "S", "s"):
                sees = [fresh["X"]] * (fresh["X"] in parts)
                parts.append(self.expression("Boolean" if piece in "Bb" else "Set[Int]",
                                             stratum - piece.islower(), nodes + sees, depth - 1))
            else:
                parts.append(piece)
        return Phrase(kind, parts, SIMPLEST[kind])

    def program(self):
        facts = [f"edge({self.rng.randrange(NODES)}, {self.rng.randrange(NODES)}). "
                 for _ in range(self.rng.randint(4, 9))]
        facts += [f"mark({node}). " for node in self.rng.sample(range(NODES), 2)]
        parts = [PRELUDE, *(Phrase("fact", [fact]) for fact in facts), "\n"]
        for name, kind, stratum in self.functions:
            node = next(self.names)
            parts += [f"def {name}({node}: Int): {kind} = ",
                      self.expression(kind, stratum, [node], 3), "\n"]
        queries = [Phrase("query", [f"?- {name}({node}, X0)."])
                   for name, _, _ in self.functions for node in self.rng.sample(range(NODES), 3)]
        return Phrase("program", parts + joined("\n", queries) + ["\n"])


def generate(rng):
    return Generator(rng).program()
