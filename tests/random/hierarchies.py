"""Recursion through aggregates over acyclic data, and its meaning as plain Python recursion."""
import functools
from dataclasses import dataclass

from command import Refused
from programs import Predicate, Program, make_rule

CHILD = Predicate("child", 2)
WEIGHT = Predicate("weight", 2)
FOLDS = {"count": len, "sum": sum, "min": min, "max": max}


@dataclass(frozen=True)
class Measure(Predicate):
    """A node's weight plus the fold of its children's `source`, as far as those exceed `floor`."""
    fold: str = ""
    source: str = ""
    floor: int = 0

    def clauses(self):
        below = f"child(N, C), {self.source}(C, V), V > {self.floor}"
        operand = "" if self.fold == "count" else "V"
        yield ("N", "W + A"), ("weight(N, W)", f"A = {self.fold} {operand} : {{ {below} }}")
        if self.fold in ("min", "max"):
            yield ("N", "W"), ("weight(N, W)", "not child(N, _)")


def generate(rng):
    size = rng.choice([4, 8, 16, 60])
    nodes = rng.sample(range(size), size)
    names = [f"m{i}" for i in range(rng.randint(1, 3))]
    measures = [Measure(name, 2, fold=rng.choice(list(FOLDS)), source=rng.choice(names),
                        floor=rng.choice([-1, -1, 1])) for name in names]
    program = Program([CHILD, WEIGHT, *measures])
    weights = [(str(node), str(rng.randrange(4))) for node in nodes]

    def link(rng):
        return tuple(str(nodes[i]) for i in sorted(rng.sample(range(size), 2)))

    program.add_facts(WEIGHT, weights)
    program.add_facts(CHILD, [link(rng) for _ in range(size * 3 // 2)])
    program.editable = {CHILD: link, WEIGHT: lambda rng: rng.choice(weights)}
    program.rules = [make_rule(rng, measure, *clause)
                     for measure in measures for clause in measure.clauses()]
    return program


def reference(program, queries):
    measures = {one.name: one for one in program.predicates if isinstance(one, Measure)}
    written = sum(len(rule.body) for rule in program.rules)
    if written != sum(len(body) for one in measures.values() for _, body in one.clauses()):
        raise Refused(1, "shrinking has changed the rules, whose meaning is fixed here")
    weights = {row[0]: int(row[1]) for predicate, row in program.facts if predicate == WEIGHT}
    links = {row for predicate, row in program.facts if predicate == CHILD}

    @functools.cache
    def value(name, node):
        measure = measures[name]
        below = [value(measure.source, child) for parent, child in links if parent == node]
        kept = [one for one in below if one is not None and one > measure.floor]
        if node not in weights or (below and not kept and measure.fold in ("min", "max")):
            return None
        return weights[node] + (FOLDS[measure.fold](kept) if kept else 0)

    def rows(predicate):
        if predicate.name not in measures:
            return [row for owner, row in program.facts if owner == predicate]
        return [(node, str(value(predicate.name, node))) for node in weights
                if value(predicate.name, node) is not None]

    return [dict.fromkeys(rows(query.predicate), True) for query in queries]
