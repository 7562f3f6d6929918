"""Random programs of any shape.

Every column has a sort with few enough values, and every variable keeps to one sort. So joins
match something, and programs end even where recursion builds terms or does arithmetic.
"""
from dataclasses import dataclass

from programs import Literal, Predicate, Program, drawing_from, make_rule

# These could grow without end in a recursion, so each gets a sort that no column has.
UNBOUNDED_RESULTS = {"sum": ["0", "1", "2"], "mean": ["1.0", "1.5"], "collect": ["{}", "{1}"]}


@dataclass(frozen=True)
class Features:
    most_columns: int = 5
    large: bool = False  # one sort has hundreds of values
    arithmetic: bool = False
    terms: bool = False
    inputs: bool = False
    aggregates: bool = False
    negative_cycles: bool = False
    portable: bool = False  # only what SWI-Prolog and clingo mean the same by


@dataclass(frozen=True, eq=False)
class Sort:
    values: list
    numeric: bool = False
    functor: str = ""
    parts: tuple = ()

    @property
    def wide(self):
        return len(self.values) > 50


@dataclass(frozen=True, eq=False)
class Signature:
    predicate: Predicate
    sorts: list
    level: int  # 0 for facts alone


def plain_sort(rng, size, kind):
    if kind == "dense":
        first = rng.choice([0, 0, 1, -2] + [60, 65_500] * (size > 50))
        return Sort([str(first + i) for i in range(size)], numeric=True)
    if kind == "sparse":
        span = rng.choice([20 * size, 10**6, 2**31, 2**33])
        return Sort([str(n) for n in rng.sample(range(-span // 8, span), size)], numeric=True)
    letter = rng.choice("abc")
    return Sort([str(i) if kind == "mixed" and i % 2 else f"{letter}{i}" for i in range(size)])


def make_sorts(rng, features):
    kinds = ["dense", "strings", "mixed"] + ["sparse"] * (not features.portable)
    numeric = features.arithmetic or features.aggregates
    sorts = [plain_sort(rng, rng.randint(2, 6), "dense" if numeric else rng.choice(kinds))]
    if rng.random() < 0.3:
        sorts.append(plain_sort(rng, rng.randint(2, 4), rng.choice(kinds)))
    for functor in rng.sample(["", "Pair", "f"], 2) if features.terms else []:
        parts = tuple(rng.choice(sorts) for _ in range(rng.randint(1 if functor else 2, 2)))
        values = [f"{functor}({', '.join(rng.choice(part.values) for part in parts)})"
                  for _ in range(4)]
        sorts.append(Sort(values, functor=functor, parts=parts))
    if features.large:
        sorts.append(plain_sort(rng, rng.choice([70, 150, 300, 700]), rng.choice(kinds)))
    return sorts


class Body:
    """One rule or query in the making."""

    def __init__(self, generator, level, prefix="X"):
        self.generator, self.rng, self.features = generator, generator.rng, generator.features
        self.level, self.prefix = level, prefix
        self.variables = {}
        self.literals = []

    def fresh(self, sort):
        name = f"{self.prefix}{len(self.variables)}"
        self.variables[name] = sort
        return name

    def bound(self, sort):
        return [name for name, its_sort in self.variables.items() if its_sort is sort]

    def known(self, sort):
        """A term that is bound by now."""
        names = self.bound(sort)
        if sort.parts and self.rng.random() < (0.3 if names else 0.9):
            return f"{sort.functor}({', '.join(map(self.known, sort.parts))})"
        return self.rng.choice(names if names and self.rng.random() < 0.9 else sort.values)

    def pattern(self, sort, earlier):
        """A term that may bind. Only rarely does it repeat a variable of its own atom."""
        if sort.parts and self.rng.random() < 0.5:
            return f"{sort.functor}({', '.join(self.pattern(p, earlier) for p in sort.parts)})"
        kind = self.rng.random()
        joinable = [name for name in earlier if self.variables[name] is sort]
        if joinable and (kind < 0.5 or sort.wide):
            earlier.remove(name := self.rng.choice(joinable))
            return name
        if 0.5 < kind < 0.62:
            return self.known(sort)
        return "_" if 0.62 < kind < 0.7 else self.fresh(sort)

    def choose(self, highest):
        among = [one for one in self.generator.signatures if one.level <= highest]
        return self.rng.choices(among, [2 if one.level == highest else 1 for one in among])[0]

    def add_atom(self, signature):
        earlier = list(self.variables)
        given = {i: self.known(signature.sorts[i]) for i in signature.predicate.inputs}
        self.literals.append(Literal(signature.predicate.atom(
            given.get(i) or self.pattern(sort, earlier) for i, sort in enumerate(signature.sorts))))

    def add_negation(self):
        signature = self.choose(self.level - 1)
        if self.features.negative_cycles and self.rng.random() < 0.8:
            signature = self.rng.choice([one for one in self.generator.signatures
                                         if one.level == self.level])
        predicate = signature.predicate
        self.literals.append(Literal("not " + predicate.atom(
            "_" if i not in predicate.inputs and self.rng.random() < 0.2 else self.known(sort)
            for i, sort in enumerate(signature.sorts))))

    def add_comparison(self):
        sort = self.rng.choice(list(self.variables.values()) or self.generator.sorts)
        ordered = sort.numeric or not self.features.portable
        operator = self.rng.choice(["!=", "!=", "="] + ["<", "<=", ">", ">="] * ordered)
        left, right = self.known(sort), self.known(sort)
        if left == right:
            right = self.rng.choice(sort.values)
        self.literals.append(Literal(f"{left} {operator} {right}"))

    def add_equality(self):
        sort = self.rng.choice(self.generator.sorts)
        sides = [self.known(sort), self.pattern(sort, []) if sort.parts else self.fresh(sort)]
        self.rng.shuffle(sides)
        self.literals.append(Literal(" = ".join(sides)))

    def add_arithmetic(self):
        sort = self.generator.sorts[0]
        size, left, right = len(sort.values), self.known(sort), self.known(sort)
        operator = self.rng.choice(["+", "+", "-", "*"] + ["/"] * (not self.features.portable))
        result = self.known(sort) if self.rng.random() < 0.2 else self.fresh(sort)
        if self.rng.random() < 0.15 and not self.features.portable:
            self.literals.append(Literal(f"{result} = range(({left}) mod {size}, {size})"))
            return
        self.add_remainder(result, f"(({left}) {operator} ({right}))", size)

    def add_remainder(self, result, value, divisor):
        self.literals.append(Literal(f"{result} = {value} mod {divisor}",
                                     f"{result} = ({value} \\ {divisor} + {divisor}) \\ {divisor}"))

    def add_aggregate(self):
        sort = self.generator.sorts[0]
        inner = Body(self.generator, self.level - 1, self.prefix + chr(97 + len(self.literals)))
        inner.variables = dict(self.variables)
        nested = not self.features.portable
        inner.fill(self.rng.randint(1, 2), nested)
        local = [name for name in inner.variables if name not in self.variables]
        operands = [name for name in local if inner.variables[name] is sort]
        kinds = ["count", "sum", "min", "max"] * 2 + ["mean", "collect"] * nested
        kind = self.rng.choice(kinds) if operands else "count"
        operand = self.rng.choice(operands) if kind != "count" else ""
        own = Sort(UNBOUNDED_RESULTS[kind]) if kind in UNBOUNDED_RESULTS else sort
        result = self.known(own) if self.rng.random() < 0.15 else self.fresh(own)
        text = ", ".join(literal.text for literal in inner.literals)
        self.literals.append(Literal(f"{result} = {kind} {operand} : {{ {text} }}",
                                     clingo_aggregate(result, kind, operand, local, inner)))
        if kind == "sum":
            self.add_remainder(self.fresh(sort), result, 11)

    def fill(self, atoms, nested=True):
        steps = [self.add_comparison, self.add_equality]
        steps += [self.add_negation] * 2 * (self.level > 0)
        steps += [self.add_arithmetic] * 3 * self.features.arithmetic
        steps += [self.add_aggregate] * 5 * (self.features.aggregates and nested and self.level > 0)
        signature = None
        for _ in range(atoms):
            if not signature or self.rng.random() < 0.8:
                signature = self.choose(self.rng.choice([0, self.level, self.level]))
            self.add_atom(signature)
            if self.rng.random() < 0.15:
                self.rng.choice(steps)()
        for _ in range(self.rng.choice([0, 0, 1, 1, 2]) if len(self.literals) < 6 else 0):
            self.rng.choice(steps)()
        if self.features.negative_cycles and self.level > 0 and self.rng.random() < 0.7:
            self.add_negation()


def clingo_aggregate(result, kind, operand, local, inner):
    """clingo counts distinct tuples of terms, so each wildcard that tells rows apart is named."""
    conditions, terms = [], [operand or "0"] + local
    for literal in inner.literals:
        text = literal.clingo or literal.text
        while "_" in text and not text.startswith("not "):
            terms.append(f"W{inner.prefix}{len(terms)}")
            text = text.replace("_", terms[-1], 1)
        conditions.append(text)
    return (f"{result} = #{kind} {{ {', '.join(terms)} : {', '.join(conditions)} }}, "
            f"#inf < {result}, {result} < #sup")


class Generator:
    def __init__(self, rng, features):
        self.rng, self.features = rng, features
        self.sorts = make_sorts(rng, features)
        self.signatures = []
        self.program = Program()

    def column_sorts(self, level):
        rng = self.rng
        narrow = [sort for sort in self.sorts if not sort.wide]
        arity = min(rng.choice([0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5]),
                    self.features.most_columns)
        sorts = [rng.choice(narrow[:1] + narrow) for _ in range(arity)]
        if self.features.large and rng.random() < 0.85:
            wide = self.sorts[-1]
            twice = rng.random() < 0.3 and (level == 0 or len(wide.values) < 100)
            sorts = [wide, wide] if twice else sorts[:2] + [wide]
            rng.shuffle(sorts)
        return sorts

    def add_predicate(self, level):
        rng, sorts = self.rng, self.column_sorts(level)
        inputs = tuple(i for i in range(len(sorts))
                       if self.features.inputs and level and rng.random() < 0.3)
        in_file = bool(sorts) and not any(sort.parts for sort in sorts) and rng.random() < 0.3
        predicate = Predicate(f"{'p' if level else 'e'}{len(self.signatures)}", len(sorts), inputs,
                              in_file=in_file)
        self.signatures.append(Signature(predicate, sorts, level))
        self.program.predicates.append(predicate)
        self.program.editable[predicate] = drawing_from(*(sort.values for sort in sorts))
        if rng.random() < (0.25 if level else 0.93):
            most = max((len(sort.values) for sort in sorts), default=1)
            count = rng.randint(1 + most // 2, most * len(sorts) + 1) // (3 if level else 1) + 1
            self.program.add_facts(predicate, ([rng.choice(sort.values) for sort in sorts]
                                               for _ in range(count)))

    def add_rule(self, signature, level):
        body = Body(self, level)
        given = {i: body.pattern(signature.sorts[i], []).replace("_", signature.sorts[i].values[0])
                 for i in signature.predicate.inputs}
        body.fill(self.rng.choice([0] + [1, 1, 2, 2, 2, 2, 3, 3, 4] * 3))
        head = []
        for i, sort in enumerate(signature.sorts):
            unused = [name for name in body.bound(sort) if name not in head]
            prefer_new = unused and self.rng.random() < 0.75
            head.append(given.get(i) or (self.rng.choice(unused) if prefer_new
                                         else body.known(sort)))
        self.program.rules.append(make_rule(self.rng, signature.predicate, head, body.literals))

    def generate(self):
        rng = self.rng
        levels = rng.randint(1, 3)
        for level in range(levels + 1):
            for _ in range(rng.randint(1, 3) if level else rng.randint(2, 4)):
                self.add_predicate(level)
        for signature in self.signatures:
            for number in range(rng.randint(2, 4) if signature.level else 0):
                self.add_rule(signature, signature.level - (number == 0 and rng.random() < 0.7))
        rng.shuffle(self.program.rules)
        for _ in range(0 if self.features.portable else 8 if self.features.inputs else 4):
            query = Body(self, levels)
            query.fill(rng.randint(1, 2 if self.features.large else 3))
            texts = [literal.text for literal in query.literals]
            self.program.conjunctions.append(", ".join(rng.sample(texts, len(texts))))
        return self.program


def any_mix(rng):
    """An aggregate over undefined tuples has no meaning, so it never gets both of those."""
    chosen = rng.sample(["large", "arithmetic", "terms", "inputs"], 2)
    chosen.append(rng.choice(["aggregates", "negative_cycles"]))
    return programs_with(**dict.fromkeys(chosen, True))(rng)


def programs_with(**features):
    return lambda rng: Generator(rng, Features(**features)).generate()
