"""Random pure functions over facts, with queries that bind some of their results. These are the
programs whose comprehensions become plain rules, which the planner may run in any order."""
import itertools
from dataclasses import dataclass

from phrases import Phrase, joined

DOMAIN = 5
RELATIONS = {"one": 1, "two": 2, "other": 2, "three": 3}
PRELUDE = """case class Box(n: Int)
def least(a: Int, b: Int): Int = if (a < b) a else b
def near(a: Int, b: Int): Boolean = a - b < 2 && b - a < 2
def around(n: Int): Set[Int] = Set(n, (n + 1) % 5)
def evens(s: Set[Int]): Set[Int] = for (n <- s if n % 2 == 0) yield n
"""


@dataclass(frozen=True)
class Source:
    name: str
    inputs: int | None  # None for a relation
    width: int
    stratum: int = -1

    @property
    def type(self):
        return "Set[Int]" if self.width == 1 else f"Set[({', '.join(['Int'] * self.width)})]"


def tuple_of(parts):
    return parts if len(parts) == 1 else ["(", *joined(", ", parts), ")"]


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.names = (f"v{number}" for number in itertools.count())
        self.functions = [Source(f"f{i}", rng.choice([0, 0, 1, 1, 2]), rng.choice([1, 1, 2, 2, 3]),
                                 rng.randint(0, 2)) for i in range(rng.randint(2, 5))]
        self.sources = self.functions + [Source(name, None, width)
                                         for name, width in RELATIONS.items()]

    def atom(self, variables):
        use_variable = variables and self.rng.random() < 0.85
        return self.rng.choice(variables) if use_variable else str(self.rng.randrange(DOMAIN))

    def number(self, variables):
        a, b = self.atom(variables), self.atom(variables)
        forms = [f"({a} + {b}) % {DOMAIN}", f"least({a}, {b})", f"Box({a}).n", f"({a}, {b})._2",
                 f"(if ({a} < {b}) {a} else 1)"]
        return Phrase("Int", [self.rng.choice(forms + [a] * 20)], "0")

    def use(self, source, variables):
        if source.inputs is None:
            return [source.name]
        arguments = [self.number(variables) for _ in range(source.inputs)]
        return [source.name, "(", *joined(", ", arguments), ")"]

    def source(self, stratum, width=None):
        return self.rng.choice([source for source in self.sources
                                if source.stratum <= stratum and width in (None, source.width)])

    def row(self, width, variables):
        return tuple_of([self.number(variables) for _ in range(width)])

    def guard(self, stratum, variables, depth=2):
        a, b = self.number(variables), self.number(variables)
        source, lower = self.source(stratum), self.source(stratum - 1)
        forms = [[a, " == ", b]] * 4 + [
            [a, self.rng.choice([" != ", " < ", " <= "]), b], ["near(", a, ", ", b, ")"],
            ["Box(", a, ") == Box(", b, ")"], ["two(", a, ", ", b, ")"], ["!one(", a, ")"],
            [*self.use(source, variables), ".contains(", *self.row(source.width, variables), ")"],
            ["!", *self.use(lower, variables), ".contains(", *self.row(lower.width, variables),
             ")"],
            [*self.use(lower, variables), self.rng.choice([".isEmpty", ".nonEmpty", ".size > 2"])]]
        if depth:
            forms += [["(", self.guard(stratum, variables, depth - 1), operator,
                       self.guard(stratum, variables, depth - 1), ")"]
                      for operator in (" && ", " || ")]
        return Phrase("Boolean", self.rng.choice(forms), "true")

    def comprehension(self, stratum, width, variables, depth):
        generators = []
        for _ in range(self.rng.randint(1, 3)):
            names = [next(self.names) for _ in range(self.source(stratum).width)]
            parts = [*tuple_of(names), " <- ", self.set(stratum, len(names), variables, depth - 2)]
            if variables and self.rng.random() < 0.6:
                parts += [Phrase("guard", [f" if {self.rng.choice(names)} == ",
                                           self.atom(variables)])]
            variables = variables + names
            if self.rng.random() < 0.4:
                parts += [Phrase("guard", [" if ", self.guard(stratum, variables)])]
            generators.append(Phrase("generator", parts, "".join(tuple_of(names)) + " <- Set("
                                     + "".join(tuple_of(["0"] * len(names))) + ")"))
        return ["(for (", *joined("; ", generators), ") yield ", *self.row(width, variables), ")"]

    def set(self, stratum, width, variables, depth):
        def inner(lower=0):
            return self.set(stratum - lower, width, variables, depth - 1)

        def use():
            return self.use(self.source(max(stratum, -1), width), variables)

        forms = [use] * 6 + [lambda: ["Set(", *self.row(width, variables), ")"]]
        if depth >= 0 and stratum >= 0:
            forms += [lambda: ["(", inner(), " ++ ", inner(), ")"],
                      lambda: ["(", inner(), " & ", inner(), ")"],
                      lambda: ["(", inner(), " -- ", inner(1), ")"],
                      lambda: ["(if (", self.guard(stratum - 1, variables), ") ", inner(), " else ",
                               inner(), ")"]][:3 + (stratum > 0)]
            forms += [lambda: ["evens(", inner(), ")"],
                      lambda: ["around(", self.number(variables), ")"]] * (width == 1)
            weight = 1 + 20 * depth
            forms += [lambda: self.comprehension(stratum, width, variables, depth)] * weight
        kind = Source("", None, width).type
        return Phrase(kind, self.rng.choice(forms)(), kind + "()")

    def definition(self, function):
        variables = [next(self.names) for _ in range(function.inputs)]
        parameters = ", ".join(f"{name}: Int" for name in variables)
        sets = [self.set(function.stratum, function.width, variables, 1)
                for _ in range(self.rng.randint(1, 3))]
        return [f"def {function.name}({parameters}): {function.type} =\n  ",
                *joined(" ++\n  ", sets), "\n"]

    def facts(self, name, width):
        columns = ", ".join(f"c{i}: Int" for i in range(width))
        rows = [", ".join(self.atom([]) for _ in range(width)) for _ in range(1 + 3 * width)]
        return [f"relation {name}({columns})\n",
                *(Phrase("fact", [f"{name}({row}). "]) for row in rows), "\n"]

    def query(self, function):
        arguments = [self.atom([]) for _ in range(function.inputs)]
        arguments += [self.rng.choice([f"X{i}", f"X{i}", self.atom([])])
                      for i in range(function.width)]
        return Phrase("query", [f"?- {function.name}({', '.join(arguments)}).\n"])

    def program(self):
        parts = [PRELUDE]
        for name, width in RELATIONS.items():
            parts += self.facts(name, width)
        for function in self.functions:
            parts += self.definition(function)
        return Phrase("program", parts + [self.query(self.rng.choice(self.functions))
                                          for _ in range(12)])


def generate(rng):
    return Generator(rng).program()
