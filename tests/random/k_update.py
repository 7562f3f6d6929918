"""A k-update points-to analysis on random facts, and its meaning in plain Python."""
import re
from pathlib import Path

from programs import Predicate, Program, drawing_from

SOURCE = Path(__file__).resolve().with_suffix(".dl")
INPUTS = [Predicate("vP0", 2), Predicate("assign", 2), Predicate("store", 3), Predicate("load", 3)]
TOP = "Top()"


def generate(rng):
    bound = f"bounded({rng.choice([1, 2, 2, 3, 5])})"
    program = Program([*INPUTS, Predicate("vP", 2, lattice=bound, in_preamble=True)],
                      preamble=SOURCE.read_text().replace("bounded(5)", bound))
    size = rng.choice([6, 10, 16, 40])
    columns = {"v": size, "h": rng.choice([4, 8, size]), "f": rng.choice([1, 3, 6])}
    for predicate, kinds, share in zip(INPUTS, ["vh", "vv", "vfv", "vfv"], [0.7, 0.9, 0.4, 0.4]):
        draw = drawing_from(*([f"{kind}{i}" for i in range(columns[kind])] for kind in kinds))
        program.editable[predicate] = draw
        program.add_facts(predicate, [draw(rng) for _ in range(int(size * share))])
    return program


def points_to(bound, allocations, assignments, stores, loads):
    """A load sees each store to its field whose base may be the same object. Unlike the rules, that
    needs no heap, and is monotone."""
    values = {}

    def flow(target, value):
        old = values.get(target, frozenset())
        if value:
            values[target] = TOP if TOP in (old, value) or len(old | value) > bound else old | value

    def may_alias(one, other):
        return one and other and (TOP in (one, other) or one & other)

    for variable, heap in allocations:
        flow(variable, frozenset([heap]))
    before = None
    while before != values:
        before = dict(values)
        for target, source in assignments:
            flow(target, values.get(source))
        for base, field, target in loads:
            for other, its_field, source in stores:
                if field == its_field and may_alias(values.get(base), values.get(other)):
                    flow(target, values.get(source))
    return values


def reference(program, queries):
    rows = {one: [row for owner, row in program.facts if owner == one] for one in INPUTS}
    bound = int(re.search(r"bounded\((\d+)\)", program.preamble)[1])
    values = points_to(bound, *rows.values())
    result = [(variable, value if value == TOP else "{" + ", ".join(sorted(value)) + "}")
              for variable, value in values.items()]
    return [dict.fromkeys(rows.get(query.predicate, result), True) for query in queries]
