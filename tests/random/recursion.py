"""The shapes of recursion that a planner treats specially, and near misses of each."""
from general import plain_sort
from programs import Predicate, Program, drawing_from, make_rule

# Rules for p/2 as (head, body); an atom is a predicate's letter and then its variables.
BASES = [("XY", "eXY"), ("XY", "eXY"), ("XY", "fXY"), ("XX", "uX"), ("XY", "eXA fAY")]
STEPS = [
    ("XY", "pXA eAY"), ("XY", "pXA fAY"),  # left
    ("XY", "eXA pAY"), ("XY", "fXA pAY"),  # right
    ("XY", "pXA pAY"), ("XY", "pXA pAY"),  # double
    ("XY", "pXA fAB pBY"), ("XY", "pXA pAB pBY"), ("XY", "pXA pXB eAY fBY"),  # multi-linear
    ("XY", "eXA pAB fBY"), ("XY", "eXA pAB eYB"),  # same generation
    ("XY", "pYX"), ("XY", "pAX pAY"), ("XY", "eXA fAB pBY"),
    ("XY", "pXA eAY ~fXY"), ("XY", "eXA pAY fXY"), ("XY", "eXA pAY ~uY"), ("XY", "pXA eAY uA"),
]
ANALYSIS = [("XY", "fXA pAY"), ("XY", "eXA pAB qBY"), ("XY", "qXA qAY")]
CONSUMERS = [("XY", "uX pXY"), ("XY", "uY pXY"), ("XY", "pXY pYX"), ("XY", "uX uY ~pXY"),
             ("XY", "uA pAX pYA"), ("XY", "eXY pYY")]


def spell(shape):
    head, body = shape
    return list(head), [[atom.rstrip("XYAB"), *atom.lstrip("~efupq")] for atom in body.split()]


def spoil(rng, head, body, values):
    """One small change that keeps the rule safe."""
    names = sorted({name for atom in body for name in atom[1:] if name.isupper()}) or values
    kind = rng.randrange(7)
    if kind == 0:
        body.append([rng.choice(["u", "~u"]), rng.choice(names)])
    elif kind == 1:
        body.append([rng.choice(["e", "~e", "!=", "<"]), rng.choice(names), rng.choice(names)])
    elif kind == 2:
        atom = rng.choice(body)
        atom[1:] = reversed(atom[1:])
    elif kind == 3:
        head[rng.randrange(len(head))] = rng.choice(names + values[:1])
    elif kind == 4:
        old, new = rng.choice(names), rng.choice(names + values[:1])
        for terms in [head, *body]:
            terms[:] = [new if term == old else term for term in terms]
    elif kind == 5:
        body.append([rng.choice("pq"), rng.choice(names), "_"])
    else:
        for atom in body:
            atom[0] = "q" if atom[0] == "p" and rng.random() < 0.7 else atom[0]


def edges(rng, values):
    """Long paths, one big cycle or many small ones."""
    size, kind = len(values), rng.choice(["any", "forward", "near"])
    for _ in range(rng.randint(size // 2, size * 3 // 2) + 1):
        a, b = rng.randrange(size), rng.randrange(size)
        if kind == "near" or size > 80:
            b = (a + rng.randint(-2, 3)) % size
        yield [values[i] for i in (sorted([a, b]) if kind == "forward" else [a, b])]


class Generator:
    """The derived predicates may have a third column, which most rules just pass along."""

    def __init__(self, rng, size):
        self.rng = rng
        kind = rng.choice(["dense", "sparse", "strings", "mixed"])
        self.values = plain_sort(rng, size, kind).values
        self.extra = rng.choice([None, None, 0, 1, 2])
        arities = dict(e=2, f=2, u=1, k=1, **dict.fromkeys("pqr", 2 + (self.extra is not None)))
        self.predicates = {name: Predicate(name, arity, in_file=rng.random() < 0.3)
                           for name, arity in arities.items()}
        self.program = Program(list(self.predicates.values()))
        for predicate in self.program.predicates:
            self.program.editable[predicate] = drawing_from(*[self.values] * predicate.arity)

    def widened(self, terms, added):
        return terms if self.extra is None else terms[:self.extra] + [added] + terms[self.extra:]

    def literal(self, name, *terms):
        if name in ("!=", "<"):
            return f" {name} ".join(terms)
        predicate = self.predicates[name.lstrip("~")]
        if predicate.name in "pq":
            terms = self.widened(list(terms), self.rng.choice("KKKKKKL"))
        return "not " * name.startswith("~") + predicate.atom(terms)

    def add_rule(self, name, shape, spoiling):
        head, body = spell(shape)
        while self.rng.random() < spoiling:
            spoil(self.rng, head, body, self.values)
        literals = [self.literal(*atom) for atom in body]
        for extra in "KL" if self.extra is not None else "":
            users = [text for text in literals if extra in text]
            if (users or extra == "K") and all(text.startswith("not") for text in users):
                literals.append(f"k({extra})")
        self.program.rules.append(make_rule(self.rng, self.predicates[name],
                                            self.widened(head, "K"), literals))

    def generate(self):
        rng, values, add_facts = self.rng, self.values, self.program.add_facts
        add_facts(self.predicates["e"], edges(rng, values))
        add_facts(self.predicates["f"], edges(rng, values))
        add_facts(self.predicates["u"], zip(rng.sample(values, min(30, len(values) // 2))))
        add_facts(self.predicates["k"], zip(values[:2]))
        if rng.random() < 0.25:
            add_facts(self.predicates["p"], [self.widened(rng.sample(values, 2), values[0])])
        spoiling = rng.choice([0, 0.2, 0.4])
        for shape in rng.sample(BASES, rng.choice([1, 1, 2])):
            self.add_rule("p", shape, spoiling / 2)
        for shape in rng.sample(STEPS + ANALYSIS, rng.choice([1, 1, 1, 2, 2, 3])):
            self.add_rule("p", shape, spoiling)
        for shape in [("XY", "pXY")] + rng.sample(STEPS, rng.randrange(2)):
            self.add_rule("q", shape, spoiling)
        self.add_rule("r", rng.choice(CONSUMERS), spoiling)
        rng.shuffle(self.program.rules)
        return self.program


def small(rng):
    return Generator(rng, rng.randint(5, 14)).generate()


def dense(rng):
    """Nearly every tuple has several derivations, and lies on a cycle."""
    generator = Generator(rng, rng.randint(4, 9))
    program = generator.generate()
    for predicate in map(generator.predicates.get, "ef"):
        program.add_facts(predicate, [program.editable[predicate](rng) for _ in generator.values])
    return program


def large(rng, sizes=(40, 70, 150, 300)):
    return Generator(rng, rng.choice(sizes)).generate()
