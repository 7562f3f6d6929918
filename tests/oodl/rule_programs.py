"""Random programs of rule values, each with the output that a plain Python model gives it.

A value is modelled as rules with their captured number, and sets of facts. Every predicate has a
fixed level, and a rule reads a lower one under `not`, `fix` or an aggregate, so any composition is
stratified.
"""
import itertools
from dataclasses import dataclass, field

DOMAIN = range(4)
# Arity and level. `best` is a lattice of least values.
PREDICATES = {"e": (2, 0), "f": (2, 0), "n": (1, 0), "p": (2, 1), "q": (2, 1), "r": (1, 1),
              "best": (2, 2), "s": (1, 3), "t": (2, 3)}
BASE = ["e", "f", "n"]
CAPTURED = "k"


def written(atom):
    name, arguments = atom
    if name == "best":
        return f"best({arguments[0]}; {arguments[1]})"
    return f"{name}({', '.join(map(str, arguments))})"


def matches(atom, facts, known):
    for row in facts.get(atom[0], ()):
        found = dict(known)
        if all(argument == "_" or value == (
                argument if isinstance(argument, int) else found.setdefault(argument, value))
               for argument, value in zip(atom[1], row)):
            yield found


def value_of(term, known):
    return term if isinstance(term, int) else known[term]


@dataclass(frozen=True)
class Rule:
    head: tuple
    atoms: tuple = ()
    negated: tuple = ()
    unequal: tuple = ()
    counted: tuple = ()  # atoms, at most one, whose count is C
    step: tuple = ()  # (key, number): D is the least value of that key, plus the number

    def __str__(self):
        goals = [("fix " if atom[0] == "best" else "") + written(atom) for atom in self.atoms]
        goals += [f"not {written(atom)}" for atom in self.negated]
        goals += [f"{left} != {right}" for left, right in self.unequal]
        goals += [f"C = count : {{ {written(atom)} }}" for atom in self.counted]
        goals += [f"best({key}; B), D = B + {number}" for key, number in self.step]
        head = written(self.head).replace("; ", "; min ")
        return f"{head} :- {', '.join(goals)}." if goals else f"{head}."

    def derive(self, facts, captured):
        solutions = [{CAPTURED: captured}]
        for atom in (*self.atoms, *(("best", (key, "B")) for key, _ in self.step)):
            solutions = [found for known in solutions for found in matches(atom, facts, known)]
        for known in solutions:
            for atom in self.counted:
                known["C"] = len(list(matches(atom, facts, known)))
            for _, number in self.step:
                known["D"] = known["B"] + number
            if (all(value_of(a, known) != value_of(b, known) for a, b in self.unequal) and
                    not any(list(matches(atom, facts, known)) for atom in self.negated)):
                yield tuple(value_of(term, known) for term in self.head[1])


@dataclass
class Value:
    rules: frozenset = frozenset()  # of (rule, captured number)
    facts: dict = field(default_factory=dict)

    def __add__(self, other):
        return Value(self.rules | other.rules,
                     {name: self.facts.get(name, set()) | other.facts.get(name, set())
                      for name in self.facts | other.facts})

    def model(self):
        facts = {name: set(self.facts.get(name, ())) for name in PREDICATES}
        for level in range(4):
            before = None
            while before != facts:
                before = {name: set(rows) for name, rows in facts.items()}
                for rule, captured in self.rules:
                    if PREDICATES[rule.head[0]][1] == level:
                        facts[rule.head[0]] |= set(rule.derive(before, captured))
                facts["best"] = set(dict(sorted(facts["best"], reverse=True)).items())
        return facts


def shown(rows):
    cells = (str(row[0]) if len(row) == 1 else str(row) for row in sorted(rows))
    return "{" + ", ".join(cells) + "}"


def set_text(rows):
    return f"Set({shown(rows)[1:-1]})"


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.literals = [[self.rule() for _ in range(rng.randint(2, 5))] for _ in range(4)]
        # Every value that reads the lattice also names it.
        self.common = [Rule(("best", ("X", "Y")), (("f", ("X", "Y")),))]
        self.base = Value(frozenset((rule, 0) for rule in self.common),
                          {name: self.rows(name) for name in BASE})

    def term(self, variables):
        return self.rng.choice([*variables] * 5 + [CAPTURED, self.rng.choice(DOMAIN)])

    def atom(self, below, variables):
        name = self.rng.choice([name for name, (_, level) in PREDICATES.items() if level < below] +
                               BASE)
        return name, tuple(self.term(variables) for _ in range(PREDICATES[name][0]))

    def linear_rule(self):
        """The shapes that the planner factors."""
        name, other = self.rng.choice("pq"), self.rng.choice("efpq")
        atoms = self.rng.choice([[(other, "XZ"), (name, "ZY")], [(name, "XZ"), (other, "ZY")],
                                 [(other, "XY")], [(name, "XZ"), (name, "ZY")]])
        return Rule((name, ("X", "Y")), tuple((name, tuple(names)) for name, names in atoms))

    def rule(self):
        rng = self.rng
        if rng.random() < 0.35:
            return self.linear_rule()
        name = rng.choice(list(PREDICATES)[2:])
        arity, level = PREDICATES[name]
        atoms = [self.atom(min(level + 1, 2) if name == "best" else level + 1, "XYZ")
                 for _ in range(rng.choice([0, 1, 1, 2, 2, 3]) if level else 0)]
        bound = sorted({term for atom in atoms for term in atom[1] if term in ("X", "Y", "Z")})
        head = [self.term(bound) for _ in range(arity)]
        extras = {}
        if level and rng.random() < 0.4:
            extras["negated"] = (self.atom(level, bound + ["_"]),)
        if bound and rng.random() < 0.2:
            extras["unequal"] = ((rng.choice(bound), self.term(bound)),)
        if name == "best" and rng.random() < 0.6:
            extras["step"], head[-1] = ((self.term(bound), rng.randint(0, 2)),), "D"
        elif level and rng.random() < 0.15:
            extras["counted"], head[-1] = (self.atom(level, bound + ["_"]),), "C"
        return Rule((name, tuple(head)), tuple(atoms), **extras)

    def rows(self, name):
        every = list(itertools.product(DOMAIN, repeat=PREDICATES[name][0]))
        return set(self.rng.sample(every, self.rng.randint(0, min(6, len(every)))))

    def literal(self, index, captured):
        return Value(frozenset((rule, captured) for rule in self.literals[index] + self.common))

    def value(self, depth):
        """An expression's text, and its value."""
        rng = self.rng
        index, number = rng.randrange(len(self.literals)), rng.choice(DOMAIN)
        form = rng.randrange(10) if depth else rng.randrange(3)
        if form == 0:
            name = rng.choice(BASE + ["p"])
            rows = self.rows(name)
            return f"(inject {set_text(rows)} into {name})", Value(facts={name: rows})
        if form == 1:
            return f"literal{index}({number})", self.literal(index, number)
        if form == 2:
            parts = [self.literal(index, captured) for captured in range(number)]
            return f"repeat{index}({number})", sum(parts, Value())
        (left, first), (right, second) = self.value(depth - 1), self.value(depth - 1)
        if form == 3:
            return f"(if (small({number})) {left} else {right})", first if number < 2 else second
        if form == 4:
            return f"new Box({left}).add({right})", first + second
        if form == 5:
            kept = rng.choice(list(PREDICATES))
            return (f"(solve base, {left}, {right} project {kept})",
                    Value(facts={kept: (self.base + first + second).model()[kept]}))
        if form == 6:
            return f"(solve base <+> {left})", Value(facts=(self.base + first).model())
        return rng.choice([f"({left} <+> {right})", f"both({left}, {right})"]), first + second

    def query(self, value, names=tuple(PREDICATES)):
        name = self.rng.choice(names)
        arguments = [self.rng.choice(["X", "Y", "XY"[i], "XY"[i], "_", self.rng.choice(DOMAIN)])
                     for i in range(PREDICATES[name][0])]
        rows = {tuple(found.values()) for found in matches((name, arguments), value.model(), {})}
        return f"{name}({', '.join(map(str, arguments))})", rows

    def values(self):
        facts = self.base.facts
        declarations = " ".join(f"relation {name}({', '.join('ab'[:arity])})"
                                for name, (arity, _) in PREDICATES.items() if name != "best")
        lines = ["def small(n: Int): Boolean = n < 2", "def both(a: Rules, b: Rules) = a <+> b",
                 "class Box(val held: Rules) { def add(more: Rules): Rules = held <+> more }",
                 f"val base = rules {{ {declarations} {self.common[0]} }}" + "".join(
                     f" <+> (inject {set_text(facts[name])} into {name})" for name in BASE)]
        for i, rules in enumerate(self.literals):
            lines += [f"def literal{i}(k: Int): Rules = rules {{", *rules, *self.common, "}",
                      f"def repeat{i}(k: Int): Rules =",
                      f"  if (k == 0) rules {{ }} else literal{i}(k - 1) <+> repeat{i}(k - 1)"]
        asked, answers = [], []
        for i in range(3):
            text, value = self.value(2)
            lines.append(f"val v{i} = base <+> {text}")
            for _ in range(3):
                atom, rows = self.query(self.base + value)
                asked.append(f"infer(v{i}, {atom})")
                answers.append(shown(rows))
        return lines + [f"({', '.join(asked)})"], answers

    def fields(self):
        """A class whose derived fields are read between updates of the others."""
        rng = self.rng
        rules = [rule for rule in sum(self.literals, []) if rule.head[0] not in BASE] + self.common
        derived = sorted({rule.head[0] for rule in rules})
        facts = {name: set() for name in PREDICATES if name not in derived}
        lines = ["class Holder(var k: Int) {",
                 *(f"var {name}: Set[{'(Int, Int)' if PREDICATES[name][0] > 1 else 'Int'}] = Set()"
                   for name in facts), "rules all {", *rules, "}", "}", "val h = new Holder(0)"]
        captured, answers = 0, []
        for i in range(8):
            name = rng.choice(BASE)
            rows, adds = self.rows(name), rng.random() < 0.8
            facts[name] = facts[name] | rows if adds else facts[name] - rows
            captured = rng.choice([captured, captured, rng.choice(DOMAIN)])
            lines += [f"h.{name} {'++=' if adds else '--='} {set_text(rows)}", f"h.k = {captured}"]
            value = Value(frozenset((rule, captured) for rule in rules), facts)
            atom, rows = self.query(value, derived)
            if rng.random() < 0.5:
                name = rng.choice(derived)
                lines.append(f"val a{i} = h.{name}")
                rows = value.model()[name]
            else:
                lines.append(f"val a{i} = infer(h.all, {atom})")
            answers.append(shown(rows))
        return lines + [f"({', '.join(f'a{i}' for i in range(8))})"], answers


def generate(rng, form):
    """A program, and what it prints."""
    lines, answers = form(Generator(rng))
    return "".join(f"{line}\n" for line in lines), f"({', '.join(answers)})\n"
