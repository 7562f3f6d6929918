"""Random programs of rule values, each with the output that a plain Python model gives it.

A value is modelled as rules with their captured number, and sets of facts. Every predicate has a
fixed level, and a rule reads a lower one under `not`, `fix` or an aggregate, so any composition is
stratified. Only in a game may it negate a predicate of its own level.
"""
import itertools
from dataclasses import dataclass, field

DOMAIN = range(4)
# Arity and level. `best` is a lattice of least values.
PREDICATES = {"e": (2, 0), "f": (2, 0), "n": (1, 0), "p": (2, 1), "q": (2, 1), "r": (1, 1),
              "best": (2, 2), "s": (1, 3), "t": (2, 3)}
BASE = ["e", "f", "n"]
CAPTURED = "k"
UPDATES = 14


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

    def derive(self, facts, captured, assumed=None):
        solutions = [{CAPTURED: captured}]
        for atom in (*self.atoms, *(("best", (key, "B")) for key, _ in self.step)):
            solutions = [found for known in solutions for found in matches(atom, facts, known)]
        for known in solutions:
            for atom in self.counted:
                known["C"] = len(list(matches(atom, facts, known)))
            for _, number in self.step:
                known["D"] = known["B"] + number
            if (all(value_of(a, known) != value_of(b, known) for a, b in self.unequal) and
                    not any(list(matches(atom, assumed or facts, known))
                            for atom in self.negated)):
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

    def least(self, assumed):
        facts = {name: set(self.facts.get(name, ())) for name in PREDICATES}
        while new := {(rule.head[0], row) for rule, captured in self.rules
                      for row in rule.derive(facts, captured, assumed)
                      if row not in facts[rule.head[0]]}:
            for name, row in new:
                facts[name].add(row)
        return facts

    def well_founded(self):
        """The true facts, and those that are not false, by the alternating fixpoint."""
        true = {name: set() for name in PREDICATES}
        while (more := self.least(possible := self.least(true))) != true:
            true = more
        return true, possible


def shown(rows):
    cells = (str(row[0]) if len(row) == 1 else str(row) for row in sorted(rows))
    return "{" + ", ".join(cells) + "}"


def set_text(rows):
    return f"Set({shown(rows)[1:-1]})"


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.literals = [[self.rule() for _ in range(rng.randint(2, 5))] for _ in range(4)]
        self.stored = self.rows("e")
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
        if form == 0 and rng.random() < 0.3:
            return "new Store(stored).copy", Value(facts={"q": self.stored})
        if form == 0 and rng.random() < 0.5:
            name = rng.choice("efp")
            return f"(inject stored into {name})", Value(facts={name: self.stored})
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

    def queried(self, names):
        name = self.rng.choice(names)
        arguments = [self.rng.choice(["X", "Y", "XY"[i], "XY"[i], "_", self.rng.choice(DOMAIN)])
                     for i in range(PREDICATES[name][0])]

        def answers(facts):
            return {tuple(found.values()) for found in matches((name, arguments), facts, {})}

        return f"{name}({', '.join(map(str, arguments))})", answers

    def query(self, value, names=tuple(PREDICATES)):
        atom, answers = self.queried(names)
        return atom, answers(value.model())

    def read(self, text, rows, arity=0):
        """Some use of a set, and what it prints."""
        row = tuple(self.rng.choice(DOMAIN) for _ in range(arity))
        uses = [(text, shown(rows))] * 2 + [(f"{text}.size", str(len(rows))),
                                            (f"{text}.isEmpty", str(not rows).lower())]
        if arity:
            uses.append((f"{text}.contains({shown([row])[1:-1]})", str(row in rows).lower()))
        if arity == 2:
            uses.append((f"(for ((x, y) <- {text} if y == {row[1]}) yield x)",
                         shown({(x,) for x, y in rows if y == row[1]})))
        return self.rng.choice(uses)

    def values(self):
        facts = self.base.facts
        declarations = " ".join(f"relation {name}({', '.join('ab'[:arity])})"
                                for name, (arity, _) in PREDICATES.items() if name != "best")
        lines = ["relation stored(a: Int, b: Int)", *(f"stored{row}." for row in self.stored),
                 "class Store(val kept: Set[(Int, Int)]) { rules copy { q(X, Y) :- kept(X, Y). } }",
                 "def small(n: Int): Boolean = n < 2", "def both(a: Rules, b: Rules) = a <+> b",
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
            lines.append(f"val v{i} = {self.rng.choice(['', 'solve '])}base <+> {text}")
            for _ in range(3):
                atom, rows = self.query(self.base + value)
                use, answer = self.read(f"infer(v{i}, {atom})", rows)
                asked.append(use)
                answers.append(answer)
        return lines + [f"({', '.join(asked)})"], answers

    def fields(self):
        """A class whose derived fields are read between updates of the others."""
        rng = self.rng
        rules = [rule for rule in sum(self.literals, []) if rule.head[0] not in BASE] + self.common
        derived = sorted({rule.head[0] for rule in rules})
        facts = {name: set() for name in PREDICATES if name not in derived}
        lines = ["class Holder(var k: Int) {",
                 *(f"var {name}: Set[{'(Int, Int)' if PREDICATES[name][0] > 1 else 'Int'}] = Set()"
                   for name in facts), "rules all {", *rules, "}", "}",
                 "val g = new Holder(0)", "val h = new Holder(0)"]
        states = {holder: (0, dict(facts)) for holder in "gh"}
        answers = []
        for i in range(UPDATES):
            holder, name = rng.choice("ghhh"), rng.choice(BASE)
            captured, facts = states[holder]
            rows, adds = self.rows(name), rng.random() < 0.6
            facts[name] = facts[name] | rows if adds else facts[name] - rows
            captured = rng.choice([captured, captured, rng.choice(DOMAIN)])
            states[holder] = captured, facts
            lines += [f"{holder}.{name} {'++=' if adds else '--='} {set_text(rows)}",
                      f"{holder}.k = {captured}"]
            value = Value(frozenset((rule, captured) for rule in rules), facts)
            atom, rows = self.query(value, derived)
            name = rng.choice(derived)
            use, answer = rng.choice([
                self.read(f"{holder}.{name}", value.model()[name], PREDICATES[name][0]),
                self.read(f"infer({holder}.all, {atom})", rows)])
            lines.append(f"val a{i} = {use}")
            answers.append(answer)
        return lines + [f"({', '.join(f'a{i}' for i in range(UPDATES))})"], answers

    def game_rule(self):
        atoms = tuple(self.atom(self.rng.choice([1, 1, 2]), "XY")
                      for _ in range(self.rng.randint(1, 2)))
        bound = sorted({term for atom in atoms for term in atom[1] if term in ("X", "Y")})
        head, *negated = [
            (name, tuple(self.term(bound + ["_"] * (i > 0)) for _ in range(PREDICATES[name][0])))
            for i, name in enumerate(self.rng.choices("pqrr", k=self.rng.choice([1, 2, 2, 2, 3])))]
        return Rule(head, atoms, tuple(negated))

    def game(self):
        """Rules that recurse through negation, under others that do not, as their facts change."""
        rng = self.rng
        cyclic = [self.game_rule() for _ in range(rng.randint(3, 6))]
        above = [Rule(("s", ("X",)), (("n", ("X",)),), (("r", ("X",)),)),
                 Rule(("t", ("X", "Y")), (("p", ("X", "Z")), ("q", ("Z", "Y"))))]
        lines = ["def game(k: Int) = rules [wellfounded] {",
                 "relation p(a, b) relation q(a, b) relation r(a)", *cyclic, "} <+> rules {",
                 *above, "}"]
        asked, answers = [], []
        for i in range(3):
            captured, facts = rng.choice(DOMAIN), {name: self.rows(name) for name in BASE}
            lines.append(f"val v{i} = game({captured})" + "".join(
                f" <+> (inject {set_text(facts[name])} into {name})" for name in BASE))
            true, possible = Value(frozenset((rule, captured) for rule in cyclic + above),
                                   facts).well_founded()
            for _ in range(3):
                atom, rows = self.queried("pqrrst")
                asked += [f"infer(v{i}, {atom})", f"infer(v{i}, undefined {atom})",
                          f"infer({rng.choice(['solve', 'kept'])}(solve v{i}), {atom})"]
                answers += map(shown, [rows(true), rows(possible) - rows(true), rows(true)])
        return lines + ["def kept(value: Rules) = value", f"({', '.join(asked)})"], answers


def generate(rng, form):
    """A program, and what it prints."""
    lines, answers = form(Generator(rng))
    return "".join(f"{line}\n" for line in lines), f"({', '.join(answers)})\n"
