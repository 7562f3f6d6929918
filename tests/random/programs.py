"""A generated program and its queries, held in pieces so that a failure can be shrunk."""
import dataclasses
import random
from dataclasses import dataclass, field

from names import Names


@dataclass(frozen=True)
class Predicate:
    name: str
    arity: int
    inputs: tuple = ()  # column numbers
    lattice: str = ""
    in_file: bool = False
    in_preamble: bool = False  # which declares it

    def __hash__(self):
        return hash(self.name)

    def atom(self, arguments):
        arguments = list(arguments)
        if self.lattice:
            return f"{self.name}({', '.join(arguments[:-1])}; {arguments[-1]})"
        return f"{self.name}({', '.join(arguments)})" if arguments else self.name

    def declaration(self):
        columns = [f"+c{i}" if i in self.inputs else f"c{i}" for i in range(self.arity)]
        if self.lattice:
            columns[-1] = f"{self.lattice} {columns[-1]}"
        return f"relation {self.atom(columns)}" if columns else f":- dynamic {self.name}/0."


@dataclass(frozen=True)
class Literal:
    text: str
    clingo: str = ""  # where it differs
    place: float = 0  # bodies are kept in an order that Prolog can run, and shown to ooddl by this


@dataclass(frozen=True)
class Rule:
    predicate: Predicate
    head: tuple
    body: tuple

    def __str__(self):
        body = ", ".join(literal.text for literal in sorted(self.body, key=lambda one: one.place))
        return self.predicate.atom(self.head) + (f" :- {body}." if body else ".")


def make_rule(rng, predicate, head, body):
    literals = [Literal(one) if isinstance(one, str) else one for one in body]
    return Rule(predicate, tuple(head),
                tuple(dataclasses.replace(literal, place=rng.random()) for literal in literals))


@dataclass
class Program:
    predicates: list = field(default_factory=list)
    facts: list = field(default_factory=list)  # (predicate, values as rule text)
    rules: list = field(default_factory=list)
    conjunctions: list = field(default_factory=list)  # queries that are more than one atom
    preamble: str = ""
    # The predicates whose facts may be edited, each with a function that draws a new row from a
    # generator of random numbers, or None if new rows are only made from those that it has.
    editable: dict = field(default_factory=dict)
    name: str = "p.oodl"
    names: Names = Names()  # under which the command sees it
    is_emitted: bool = False  # so its preamble has those names already

    def add_facts(self, predicate, rows):
        self.facts += [(predicate, tuple(map(str, row))) for row in rows]

    def text(self):
        defined = {rule.predicate for rule in self.rules} | {fact[0] for fact in self.facts}
        lines = [predicate.declaration() for predicate in self.predicates
                 if not predicate.in_preamble
                 and (predicate.inputs or predicate.lattice or predicate not in defined)]
        lines += [f"{predicate.atom(row)}." for predicate, row in self.facts
                  if not predicate.in_file]
        return self.preamble + "".join(f"{line}\n" for line in lines + self.rules)

    def files(self):
        files = {}
        for predicate, row in self.facts:
            if predicate.in_file:
                files.setdefault(f"{predicate.name}.facts", []).append("\t".join(row) + "\n")
        return {name: "".join(lines) for name, lines in files.items()}

    def all_files(self):
        text = self.text() if self.is_emitted else self.names.program(self.text())
        return {self.name: text, **{self.names.bare(name): self.names.bare(rows)
                                    for name, rows in self.files().items()}}

    def __str__(self):
        return "".join(f"--- {name}\n{text}" for name, text in self.all_files().items())


@dataclass(frozen=True)
class Pattern:
    """A query of one atom, whose answers follow from its predicate's full result.
    Its variables are V0, V1 and so on."""
    predicate: Predicate
    arguments: tuple

    def __str__(self):
        return self.predicate.atom(self.arguments)

    def bind(self, row):
        """The row has the pattern's constants."""
        bindings = {}
        for argument, value in zip(self.arguments, row):
            if argument.startswith("V") and bindings.setdefault(argument, value) != value:
                return None
        return tuple(bindings.values())

    def select(self, full):
        """Answers map each row of values to True, or to False if it is undefined."""
        answers = {}
        rows = full.items()
        for column, argument in enumerate(self.arguments):
            if argument != "_" and not argument.startswith("V"):
                rows = [(row, truth) for row, truth in rows if row[column] == argument]
        for row, truth in rows:
            if (values := self.bind(row)) is not None:
                answers[values] = truth or answers.get(values, False)
        return answers


def drawing_from(*columns):
    return lambda rng: tuple(str(rng.choice(values)) for values in columns)


def full_pattern(predicate):
    return Pattern(predicate, tuple(f"V{i}" for i in range(predicate.arity)))


def random_pattern(rng: random.Random, predicate, rows, others):
    """Constants mostly come from one answer, so that it matches, and otherwise from `others`."""
    row = rng.choice(rows) if rows else None
    arguments = []
    for column in range(predicate.arity):
        kind = rng.random()
        if kind < 0.4 and row:
            arguments.append(rng.choice([row, row, row, rng.choice(rows)])[column])
        elif kind < 0.48:
            arguments.append(rng.choice(others))
        elif kind < 0.54:
            arguments.append("_")
        else:
            arguments.append(f"V{rng.randrange(column + 1) if kind < 0.6 else column}")
    return Pattern(predicate, tuple(arguments))
