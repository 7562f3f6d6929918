"""Random programs over a lattice. Every rule is monotone, so the order of evaluation is free."""
from dataclasses import dataclass

from programs import Predicate, Program, drawing_from, make_rule


@dataclass(frozen=True)
class Lattice:
    """In the terms, N is a node, W a small weight, and A and B are values of the lattice."""
    name: str
    seeds: tuple
    steps: tuple = ()  # (term, goals...) from A
    merges: tuple = ()  # from A and B
    thresholds: tuple = ()  # goals that stay true as A grows
    preamble: str = ""


EUCLID = "def euclid(a: Int, b: Int): Int = if (b == 0) a else euclid(b, a % b)\n"
WIDEST = """relation widest(+a, +b, c)
relation larger(+a, +b, c)
larger(A, B, A) :- A >= B.
larger(A, B, B) :- A < B.
widest(Box(A, B), Box(C, D), Box(E, F)) :- larger(A, C, E), larger(B, D, F).
"""
SHIFTS = (("interval_add(A, W)",), ("interval_meet(interval_add(A, 1), Interval(0, 9))",))
LATTICES = [
    Lattice("min", ("W", "N", "0"), (("A + W",), ("A + W",), ("A + 1", "A < 9")), ("A + B",),
            ("A < 6", "A <= W")),
    Lattice("max", ("W", "N"), (("A - W",), ("A - 1", "A > 0"), ("(min(A + W, 20))",)),
            ("(min(A, B))",), ("A > 2", "A >= W")),
    Lattice("min", ("(W, N)",), (("(C + W, R)", "A = (C, R)"),)),
    Lattice("union", ("{N}", "{W}", "{N, W}"),
            (("set_union(A, {W})",), ("set_difference(A, {W})",), ("{E}", "E = element(A)")),
            ("set_union(A, B)", "set_intersection(A, B)"), ("set_size(A) > 1", "W = element(A)")),
    Lattice("flat", ("W", "1", "N"), (("flat_add(A, W)",),), ("flat_add(A, B)",), ("A = Top()",)),
    Lattice("interval", ("Interval(W, W)", "Interval(0, N)"), SHIFTS, ("interval_join(A, B)",)),
    Lattice("interval(4)", ("Interval(W, W)", "Interval(0 - W, N)"), SHIFTS,
            ("interval_subtract(A, B)",), ("interval_contains(A, 3)",)),
    Lattice("bounded(2)", ("{N}", "{W}"), (), ("set_union(A, B)",), ("A = Top()",)),
    Lattice("euclid", ("12 * (W + 1)", "30 * (N + 1)"), (("A * 2",),), (), ("60 mod A = 0",),
            EUCLID),
    Lattice("widest", ("Box(W, N)", "Box(N, 0)"), (("Box(H, L)", "A = Box(L, H)"),),
            preamble=WIDEST),
]


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.lattice = rng.choice(LATTICES)
        self.program = Program(preamble=self.lattice.preamble)
        self.edge = self.declare("edge", 3, in_file=rng.random() < 0.3)
        self.start = self.declare("start", 2)
        self.passed = self.declare("passed", 1)
        self.valued = [self.declare(f"v{i}", rng.choice([1, 2, 2, 2, 3, 3]),
                                    lattice=self.lattice.name) for i in range(rng.randint(1, 3))]

    def declare(self, name, arity, **options):
        self.program.predicates.append(Predicate(name, arity, **options))
        return self.program.predicates[-1]

    def add(self, predicate, head, body):
        self.program.rules.append(make_rule(self.rng, predicate, head, body))

    def keys(self, predicate, node, other):
        return {1: [], 2: [node], 3: [other, node]}[predicate.arity]

    def add_step(self, head, source):
        rng, lattice = self.rng, self.lattice
        origin = "S" if source.arity == 3 else "M"
        body = [source.atom(self.keys(source, "M", "S") + ["A"]),
                rng.choice(["edge(M, N, W)", "edge(M, N, W)", "edge(N, M, W)"])]
        value, *goals = rng.choice((("A",),) + lattice.steps * 2)
        if lattice.merges and rng.random() < 0.3:
            value, goals, second = rng.choice(lattice.merges), [], rng.choice(self.valued)
            body.append(second.atom(self.keys(second, rng.choice("MN"), "_") + ["B"]))
        goals += rng.choice([[], [], [], ["passed(M)"], ["not start(N, _)"], ["M != N"]])
        keys = self.keys(head, "N", origin)
        self.add(head, (keys[::-1] if rng.random() < 0.2 else keys) + [value], body + goals)

    def add_consumers(self, source):
        keys = self.keys(source, "N", "_")
        read = source.atom(keys + ["A"])
        self.add(self.declare("final", 2), ["N", "A"], [f"fix {read}", "edge(N, _, _)"])
        self.add(self.declare("lacking", 1), ["N"],
                 ["edge(_, N, _)", "not " + source.atom(keys + ["_"])])
        self.add(self.declare("sharing", 2), ["A", "C"],
                 ["final(_, A)", f"C = count : {{ fix {read} }}"])
        self.add(self.declare("grouped", 2, lattice="union"), ["A", "{N}"], ["final(N, A)"])
        self.program.conjunctions += [f"start(N, _), {read}", f"final(_, A), {read}"]

    def generate(self, largest):
        rng, lattice = self.rng, self.lattice
        size = rng.choice([4, 6, 6, 9, 9, 14, largest])
        self.program.add_facts(self.edge, [(rng.randrange(size), rng.randrange(size),
                                            rng.randrange(6)) for _ in range(size * 2)])
        self.program.add_facts(self.start, [(rng.randrange(size), rng.randrange(6))
                                            for _ in range(3)])
        self.add(self.passed, ["N"], ["start(N, _)"])
        for predicate in self.valued:
            origin, other = rng.choice([("start(N, W)", "N"), ("edge(M, N, W)", "M")])
            self.add(predicate, self.keys(predicate, "N", other) + [rng.choice(lattice.seeds)],
                     [origin])
            for _ in range(rng.randint(1, 3)):
                self.add_step(predicate, rng.choice(self.valued + [predicate]))
        source = rng.choice(self.valued)
        self.add(self.passed, ["N"], [source.atom(self.keys(source, "M", "_") + ["A"]),
                                      "edge(M, N, W)", rng.choice(lattice.thresholds + ("W > 2",))])
        self.add_consumers(rng.choice(self.valued))
        nodes, weights = range(size), [0, *range(6)]
        self.program.editable = {self.edge: drawing_from(nodes, nodes, weights),
                                 self.start: drawing_from(nodes, weights),
                                 self.passed: drawing_from(nodes), **dict.fromkeys(self.valued)}
        rng.shuffle(self.program.rules)
        return self.program


def generate(rng, largest=40):
    return Generator(rng).generate(largest)
