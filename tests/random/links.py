"""Random programs whose atoms are tied by comparisons, computed values and fields of terms.

Such joins are served by indexes that are built only after many tuples were tried in vain, so the
relations are larger than in other generators. Recursive rules make no values, so recursion ends.
"""
from programs import Predicate, Program, drawing_from, make_rule

ORDERS = ["<", "<=", ">", ">="]


def make_numbers(rng):
    size = rng.choice([6, 12, 40, 90])
    kind = rng.choice(["dense"] * 3 + ["edge", "floats", "mixed"])
    first = 2**30 - size // 2 if kind == "edge" else rng.choice([0, -size // 2])
    numbers = [str(first + i) for i in range(size)]
    if kind in ("floats", "mixed"):
        numbers += [f"{n}{rng.choice(['.0', '.5'])}" for n in rng.sample(numbers, size // 2)]
    return numbers + ["a", "ab", "b"] * (kind == "mixed")


def make_term(rng, part):
    return rng.choice([lambda: f"P({part()}, {part()})"] * 2
                      + [lambda: f"Q({part()})", lambda: f"P({part()}, Q({part()}))"])()


class Body:
    """Variables of terms are kept apart from those of numbers and of keys."""

    def __init__(self, generator, level, prefix="X", outer=None):
        self.generator, self.rng = generator, generator.rng
        self.level, self.prefix = level, prefix
        self.variables = {sort: list(outer.variables[sort]) if outer else [] for sort in "nkt"}
        self.link_counts = outer.link_counts if outer else [1, 1, 1, 1, 2, 3]
        self.made = 0
        self.literals = []

    def fresh(self, sort):
        self.made += 1
        self.variables[sort].append(f"{self.prefix}{self.made}")
        return self.variables[sort][-1]

    def known(self, sort):
        names = self.variables[sort]
        if sort == "t" and (not names or self.rng.random() < 0.5):
            return make_term(self.rng, lambda: self.known("n"))
        return self.rng.choice(names if names else self.generator.values[sort])

    def pattern(self, sort, earlier):
        kind = self.rng.random()
        if sort == "t" and kind < 0.8:
            return make_term(self.rng, lambda: self.rng.choice(earlier["n"])
                             if earlier["n"] and self.rng.random() < 0.4
                             else self.pattern("n", earlier))
        if earlier[sort] and kind < (0.6 if sort == "k" else 0.08):
            return self.rng.choice(earlier[sort])
        if kind > 0.96:
            return self.known(sort) if sort != "t" else "_"
        return "_" if kind > 0.84 else self.fresh(sort)

    def computed(self, name):
        step = self.rng.randint(1, 4)
        return self.rng.choice([name] * 5 + [f"{name} + {step}", f"{name} - {step}",
                                             f"{step} - {name}", f"{name} * 2", f"{name} mod 7"])

    def link(self, old, new):
        rng = self.rng
        inner, outer, kind = rng.choice(new), rng.choice(old), rng.random()
        order, step = rng.choice(ORDERS), rng.randint(1, 5)
        if kind < 0.2:
            return [f"{inner} {rng.choice(ORDERS[2:])} {outer}",
                    f"{rng.choice(new)} {rng.choice(ORDERS[:2])} {outer} + {step}"]
        if kind < 0.35:
            sides = rng.choice([" - ", " - ", " + "]).join(rng.sample([inner, outer], 2))
            sides = rng.choice([sides, sides, f"abs({sides})", f"max({sides}, {inner})"])
            return [f"{sides} {rng.choice([order, '='])} {rng.choice([step, self.known('n')])}"]
        if kind < 0.4:
            return [f"{inner} {order} {rng.choice(self.generator.values['n'])}"]
        sides = rng.sample([self.computed(inner), self.computed(outer)], 2)
        return [f" {rng.choice([order] * 7 + ['=', '!='])} ".join(sides)]

    def add_atom(self, highest):
        predicate, sorts = self.generator.choose(highest)
        earlier = {sort: list(names) for sort, names in self.variables.items()}
        self.literals.append(predicate.atom([self.pattern(sort, earlier) for sort in sorts]))
        new = self.variables["n"][len(earlier["n"]):]
        for _ in range(self.rng.choice(self.link_counts) if new and earlier["n"] else 0):
            self.literals += self.link(earlier["n"], new)

    def nested(self):
        inner = Body(self.generator, self.level, self.prefix + chr(97 + len(self.literals)), self)
        for _ in range(self.rng.choice([1, 1, 1, 1, 1, 2])):
            inner.add_atom(self.level - 1)
        return inner, ", ".join(self.rng.sample(inner.literals, len(inner.literals)))

    def add_negation(self):
        predicate, sorts = self.generator.choose(self.level - 1)
        arguments = ["_" if self.rng.random() < 0.4 else self.known(sort) for sort in sorts]
        self.literals.append("not " + predicate.atom(arguments))

    def add_negated_body(self):
        self.literals.append(f"not ({self.nested()[1]}, 0 < 1)")

    def add_aggregate(self):
        inner, text = self.nested()
        operands = inner.variables["n"][len(self.variables["n"]):]
        kind = self.rng.choice(["min", "max", "count", "sum"]) if operands else "count"
        operand = "" if kind == "count" else inner.computed(self.rng.choice(operands))
        if operand and self.variables["n"] and self.rng.random() < 0.3:
            operand = " - ".join(self.rng.sample([f"({operand})", self.known("n")], 2))
        result = self.fresh("n")
        self.literals.append(f"{result} = {kind} {operand} : {{ {text} }}")
        return result

    def fill(self, recursive):
        """Returns a variable that the head should have, or None."""
        rng = self.rng
        extra = rng.choice([None, None, self.add_negation, self.add_negated_body]
                           + [self.add_aggregate] * 2 * (not recursive))
        for _ in range(1 if extra and rng.random() < 0.8 else rng.choice([2, 2, 2, 3])):
            self.add_atom(self.level if recursive and rng.random() < 0.6 else self.level - 1)
        return extra() if extra else None


class Generator:
    def __init__(self, rng):
        self.rng = rng
        numbers = make_numbers(rng)
        self.values = {"n": numbers, "k": ["k1", "k2", "k3"],
                       "t": [make_term(rng, lambda: rng.choice(numbers)) for _ in range(60)]}
        self.levels = []
        self.program = Program()

    def choose(self, level):
        return self.rng.choice(self.levels[self.rng.choice([level, self.rng.randint(0, level)])])

    def add_predicate(self, level, sorts=None):
        rng = self.rng
        sorts = sorts or rng.choice(["n", "nn", "kn", "nk", "knn", "nkk", "t", "kt", "nt"])
        predicate = Predicate(f"{'p' if level else 'e'}{len(self.program.predicates)}", len(sorts))
        self.program.predicates.append(predicate)
        draw = self.program.editable[predicate] = drawing_from(*(self.values[s] for s in sorts))
        if level == 0 or rng.random() < 0.5:
            self.program.add_facts(predicate, (draw(rng) for _ in range(
                rng.randint(1, 3) if level else rng.randint(8, 70))))
        return predicate, sorts

    def add_rule(self, predicate, sorts, level, recursive):
        body = Body(self, level)
        wanted = body.fill(recursive)
        head = [body.known(sort) if sort != "t" or not recursive
                else self.rng.choice(body.variables["t"] or self.values["t"]) for sort in sorts]
        if "n" in sorts and not recursive:
            head[sorts.rindex("n")] = wanted or body.computed(body.known("n"))
        self.program.rules.append(make_rule(self.rng, predicate, head, body.literals))

    def generate(self):
        rng = self.rng
        for level, count in enumerate([3, 2, rng.randint(1, 2)]):
            self.levels.append([self.add_predicate(level) for _ in range(count)])
            for predicate, sorts in self.levels[level] if level else []:
                self.add_rule(predicate, sorts, level, False)
        for level in (1, 2):
            for predicate, sorts in self.levels[level]:
                if rng.random() < 0.5:
                    self.add_rule(predicate, sorts, level, True)
        for _ in range(3):
            query = Body(self, 2)
            query.fill(False)
            self.program.conjunctions.append(", ".join(query.literals))
        return self.program


def generate(rng):
    return Generator(rng).generate()


def add_growing_search(generator):
    rng, program = generator.rng, generator.program
    reached = Predicate("reached", 1)
    program.predicates.append(reached)
    program.add_facts(reached, [[rng.choice(generator.values["n"])] for _ in range(2)])
    step = generator.levels[0][1][0].atom(["Y", "Z"])
    body = ["reached(X)", "reached(Y)", step, *Body(generator, 1).link(["X"], ["Y"])]
    program.rules.append(make_rule(rng, reached, ["Z"], body))
    body = ["reached(X)", step, "X <= Y", "Y < X + 3"]
    program.rules.append(make_rule(rng, reached, [rng.choice("YZ")], body))


def generate_searches(rng):
    """Many rules that each search one relation for each number of another. With so few conditions
    they have answers, and reach what needs a plain range: extremes, totals and witnesses."""
    generator = Generator(rng)
    program = generator.program
    generator.levels.append([generator.add_predicate(0, sorts)
                             for sorts in ("n", "nn", "nn", "knn", rng.choice(["nt", "t"]))])
    for facts, sorts in generator.levels[0][1:4]:
        copy, _ = signature = generator.add_predicate(1, sorts)
        columns = [f"C{i}" for i in range(len(sorts))]
        program.rules.append(make_rule(rng, copy, columns, [facts.atom(columns), "0 < 1"]))
        generator.levels[0].append(signature)
    add_growing_search(generator)
    for _ in range(12):
        body = Body(generator, 1)
        body.link_counts = [1, 1, 2]
        body.literals.append(generator.levels[0][0][0].atom([outer := body.fresh("n")]))
        kind = rng.choice([body.add_aggregate] * 4 + [body.add_negated_body, None, None])
        found = kind() if kind else body.add_atom(0)
        head = [body.computed(outer), found or body.known("n")]
        predicate = Predicate(f"q{len(program.predicates)}", 2)
        program.predicates.append(predicate)
        program.rules.append(make_rule(rng, predicate, head, body.literals))
    return program
