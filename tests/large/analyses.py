"""Seeded programs with the traits of real analyses, in Soufflé's language, and their facts.

Entities belong to modules, a few of which are much larger than the rest, and a fact links entities
of one module. Kinds are few, shared by all modules, and skewed. Every body is a tree over entities,
with some more atoms that close cycles or compare kinds. So each rule has a cheap order, which stays
within a module, and many dear ones: to join on a kind too early pairs all modules with each other.
"""
import random
from dataclasses import dataclass, field

ENTITIES = ("Var", "Heap", "Site", "Method", "Field")
KINDS = {"Type": 40, "Name": 12, "Flag": 3}
RECORDS = {"Context": ("Site", "Flag"), "Object": ("Heap", "Method")}
WILDCARD = "_"


@dataclass(frozen=True)
class Relation:
    name: str
    sorts: tuple
    is_function: bool = False  # of its first column


@dataclass(frozen=True)
class Atom:
    """An argument is a variable, a wildcard or a quoted constant."""
    relation: Relation
    arguments: tuple
    negated: bool = False

    def __str__(self):
        name, arguments = self.relation.name, self.arguments
        if name in RECORDS:
            return f"{arguments[0]} = [{', '.join(arguments[1:])}]"
        if self.relation is DIFFERENT:
            return " != ".join(arguments)
        return f"{'!' * self.negated}{name}({', '.join(arguments)})"


DIFFERENT = Relation("!=", ())
# A record and its fields, as a relation.
FIELDS = {name: Relation(name, (name, *sorts), True) for name, sorts in RECORDS.items()}


@dataclass
class Rule:
    head: Atom
    body: list
    built: list  # atoms of FIELDS, for the records that the head makes

    def __str__(self):
        return f"{self.head} :- {', '.join(map(str, self.body + self.built))}."


@dataclass
class Program:
    facts: dict = field(default_factory=dict)  # rows by relation
    strata: list = field(default_factory=list)  # lists of rules, each reading only those before it
    outputs: list = field(default_factory=list)

    def text(self, shuffle=None):
        """With a seed, the rules and their atoms are in another order."""
        rng = random.Random(shuffle)
        rules = [rule for stratum in self.strata for rule in stratum]
        derived = dict.fromkeys(rule.head.relation for rule in rules)
        if shuffle is not None:
            bodies = [rule.body + rule.built for rule in rules]
            rules = [Rule(rule.head, rng.sample(body, len(body)), [])
                     for rule, body in zip(rules, bodies)]
            rng.shuffle(rules)
        lines = [f".type {sort} <: symbol" for sort in (*ENTITIES, *KINDS)]
        lines += [f".type {name} = [{columns(sorts)}]" for name, sorts in RECORDS.items()]
        lines += [f".decl {r.name}({columns(r.sorts)})" for r in (*self.facts, *derived)]
        lines += [f".input {relation.name}" for relation in self.facts]
        lines += [f".output {relation.name}" for relation in self.outputs]
        return "".join(f"{line}\n" for line in (*lines, *rules))

    def write_facts(self, folder):
        for relation, rows in self.facts.items():
            lines = ("\t".join(row) + "\n" for row in rows)
            (folder / f"{relation.name}.facts").write_text("".join(lines))


def columns(sorts):
    return ", ".join(f"c{i}: {sort}" for i, sort in enumerate(sorts))


def skewed(rng, items):
    return items[int(len(items) * rng.random() ** 3)]


def make_facts(rng, module_count):
    sizes = [min(24, int(2 * rng.paretovariate(1.8))) for _ in range(module_count)]
    modules = [{sort: [f"{sort[0]}{number}.{i}" for i in range(size)] for sort in ENTITIES}
               for number, size in enumerate(sizes)]
    kinds = {sort: [f"{sort}{i}" for i in range(count)] for sort, count in KINDS.items()}
    facts = {}

    def add(name, sorts, counts):
        """Each entity of the first sort gets one of `counts` rows."""
        rows = [(entity, *(skewed(rng, kinds.get(sort) or module[sort]) for sort in sorts[1:]))
                for module in modules for entity in module[sorts[0]]
                for _ in range(rng.choice(counts))]
        relation = Relation(f"{name}{len(facts)}", sorts, len(sorts) > 1 and max(counts) == 1)
        facts[relation] = list(dict.fromkeys(rows))

    for sort in ENTITIES:
        for kind in KINDS:
            add("has", (sort, kind), [1])
        for other in rng.sample(ENTITIES, 3):
            add("of", (sort, other), [1] * 30 + [0])
        add("links", (sort, rng.choice(ENTITIES)), [0, 1, 1, 2, 3])
        add("wide", (sort, *rng.sample(ENTITIES, 2), rng.choice(list(KINDS))), [1] * 9 + [0])
        add("usual", (sort,), [1] * 9 + [0])
        add("rare", (sort,), [1] + [0] * 7)
    for kind, values in kinds.items():
        facts[Relation(f"fits{len(facts)}", (kind, kind))] = [
            (a, b) for i, a in enumerate(values) for j, b in enumerate(values)
            if i == j or min(i, j) == 0 or rng.random() < 0.3]
    return facts


class Body:
    """Grows from its first atom. Each new atom hangs on one entity or record that is bound."""

    def __init__(self, rng, facts):
        self.rng, self.facts = rng, facts
        self.atoms, self.sorts = [], {}

    def fresh(self, sort):
        name = f"{sort.lower()}{len(self.sorts)}"
        self.sorts[name] = sort
        return name

    def bound(self, *sorts):
        return [name for name, sort in self.sorts.items() if sort in sorts]

    def add(self, relation, given):
        arguments = [given.get(i) or self.fresh(sort) for i, sort in enumerate(relation.sorts)]
        self.atoms.append(Atom(relation, tuple(arguments)))
        for i, sort in enumerate(relation.sorts):
            if sort in RECORDS and i not in given and self.rng.random() < 0.5:
                self.add(FIELDS[sort], {0: arguments[i]})

    def hang(self, relations, anywhere):
        """By its first column, or by any that is no kind."""
        choices = [(relation, i) for relation in relations for i, sort in enumerate(relation.sorts)
                   if sort not in KINDS and (anywhere or i == 0) and self.bound(sort)]
        if choices:
            relation, column = self.rng.choice(choices)
            self.add(relation, {column: self.rng.choice(self.bound(relation.sorts[column]))})

    def test(self, relations, negated=False):
        """With all its variables bound. A negation may have a wildcard."""
        choices = [relation for relation in relations if all(map(self.bound, relation.sorts))]
        if choices:
            relation = self.rng.choice(choices)
            arguments = [self.rng.choice(self.bound(sort)) for sort in relation.sorts]
            if negated and len(arguments) > 2:
                arguments[self.rng.randrange(len(arguments))] = WILDCARD
            atom = Atom(relation, tuple(arguments), negated)
            if Atom(relation, atom.arguments) not in self.atoms:
                self.atoms.append(atom)

    def named(self, *prefixes):
        return [relation for relation in self.facts if relation.name.startswith(prefixes)]

    def share_kind(self):
        """Two entities, perhaps far apart in the tree, have one kind, or one has a constant."""
        choices = [relation for relation in self.named("has") if self.bound(relation.sorts[0])]
        if choices:
            relation = self.rng.choice(choices)
            entity, kind = relation.sorts
            self.add(relation, {0: self.rng.choice(self.bound(entity)),
                                1: self.rng.choice(self.bound(kind) or [f'"{kind}0"'])})

    def filter(self, lower):
        choice = self.rng.randrange(7)
        if choice < 2:
            self.share_kind()
        elif choice == 2:
            self.test(self.named("fits"))
        elif choice == 3:
            self.test(self.named("links", "of"))
        elif choice == 4:
            self.test(self.named("rare", "wide") + lower, negated=True)
        elif len(alike := self.bound(self.rng.choice(ENTITIES))) > 1:
            self.atoms.append(Atom(DIFFERENT, tuple(self.rng.sample(alike, 2))))

    def provide(self, sort, taken):
        """A variable of the sort for the head, bound by more atoms if need be."""
        while not (free := [name for name in self.bound(sort) if name not in taken]):
            functions = [relation for relation in self.facts if relation.is_function]
            direct = [relation for relation in functions
                      if sort in relation.sorts[1:] and self.bound(relation.sorts[0])]
            self.hang(direct or functions + self.named("links"), anywhere=not direct)
        return self.rng.choice(free)


def make_rule(rng, facts, head, first, readable, lower):
    body = Body(rng, facts)
    body.add(first, {})
    length = rng.randint(10, 30) if rng.random() < 0.2 else rng.randint(2, 6)
    steps = ["join"] * rng.choice([0, 1, 1, 2]) + ["filter"] * (rng.randrange(2) + length // 7)
    steps += ["follow"] * (length - 1 - len(steps))
    rng.shuffle(steps)
    for step in steps:
        if step == "join":
            body.hang(readable if readable and rng.random() < 0.8 else body.named("links"), True)
        elif step == "filter":
            body.filter(lower)
        else:
            body.hang(body.named("has", "of", "wide", "usual"), anywhere=False)
    arguments, built = [], []
    for sort in head.sorts:
        if sort in RECORDS and not (body.bound(sort) and rng.random() < 0.7):
            parts = [body.provide(part, []) for part in RECORDS[sort]]
            arguments.append(f"new{len(built)}")
            built.append(Atom(FIELDS[sort], (arguments[-1], *parts)))
        else:
            arguments.append(body.provide(sort, [] if sort in RECORDS else arguments))
    return Rule(Atom(head, tuple(arguments)), body.atoms, built)


def make_relation(rng, name):
    sorts = rng.choices(ENTITIES, k=rng.choice([1, 2, 2, 2]))
    sorts += rng.choices([*RECORDS, *RECORDS, *KINDS], k=rng.choice([0, 0, 1]))
    rng.shuffle(sorts)
    return Relation(name, tuple(sorts))


def generate(seed, relation_count, module_count):
    """Half of the derived relations are one component, and a quarter lie on each side of it. There
    are about two rules for each."""
    rng = random.Random(seed)
    facts = make_facts(rng, module_count)
    program = Program(facts)
    starts = [relation for relation in facts if relation.name.startswith(("links", "rare", "wide"))]
    lower = []

    def add_alone(name, firsts):
        head = make_relation(rng, name)
        program.strata.append([make_rule(rng, facts, head, rng.choice(firsts), lower, lower)
                               for _ in range(rng.randint(1, 2))])
        lower.append(head)

    for i in range(relation_count // 4):
        add_alone(f"early{i}", starts + lower)
    ring = [make_relation(rng, f"core{i}") for i in range(relation_count // 2)]
    program.strata.append([
        make_rule(rng, facts, head, first, readable, lower) for i, head in enumerate(ring)
        for first, readable in ((rng.choice(starts), lower), (ring[i - 1], ring),
                                (rng.choice(ring), ring + lower))[:rng.randint(2, 3)]])
    lower += ring
    for i in range(relation_count // 4):
        add_alone(f"late{i}", ring)
    program.outputs = [relation for relation in lower
                       if relation.name.startswith("late") or rng.random() < 0.3]
    return program
