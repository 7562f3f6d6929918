"""Random Soufflé programs that compute near the ends of a machine word, and their results as
Python's own integers and floats give them."""
import operator
import random
import struct

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "band": operator.and_,
             "bor": operator.or_, "bxor": operator.xor}
INTEGRAL = ("number", "unsigned")
VARIABLES = {"number": ("a", "b"), "unsigned": ("u", "v"), "float": ("f",)}
COLUMNS = [(name, sort) for sort, names in VARIABLES.items() for name in names]


def quotient(left, right):
    """By a positive number, toward zero."""
    return abs(left) // right * (-1 if left < 0 else 1)


class Generator:
    """`inputs` and `outputs` have the rows of each relation. An expression is its text, and the
    function that gives its value for a binding."""

    def __init__(self, seed, size, row_count):
        self.rng, self.size = random.Random(f"{seed} {size}"), size
        self.lines, self.inputs, self.outputs = [], {}, {}
        self.add_expressions()
        for sort in INTEGRAL:
            self.add_sums(sort)
            self.add_range(sort)
            self.add_intervals(sort, row_count)

    def fit(self, sort, number):
        if sort == "float":
            code = "f" if self.size == 32 else "d"
            return struct.unpack(code, struct.pack(code, number))[0]
        half = 1 << self.size - 1 if sort == "number" else 0
        return (number + half) % (1 << self.size) - half

    def value(self, sort):
        rng = self.rng
        if sort == "float":
            return self.fit(sort, round(rng.uniform(-1000, 1000), 3))
        power = rng.choice([bits for bits in (0, 30, 31, 32, 53, 61, 63, 64) if bits <= self.size])
        return self.fit(sort, rng.choice((1, -1)) * (1 << power) + rng.choice(
            (0, -1, rng.randint(-9, 9), rng.getrandbits(self.size))))

    def relation(self, name, sorts, rows, rule=None):
        """With no rule, it is an input."""
        columns = ", ".join(f"c{i}: {sort}" for i, sort in enumerate(sorts))
        self.lines += [f".decl {name}({columns})", f".{'output' if rule else 'input'} {name}"]
        self.lines += [rule] if rule else []
        (self.outputs if rule else self.inputs)[name] = set(rows)

    def leaf(self, sort):
        name, number = self.rng.choice(VARIABLES[sort]), self.value(sort)
        if self.rng.random() < 0.7:
            return name, operator.itemgetter(name)
        if sort == "float":
            return f"({number:.20f})", lambda _: number
        # Soufflé reads a minus sign as an operator, so it has no literal for the least number.
        number = max(number, 1 - (1 << self.size - 1))
        return f"as({number}, {sort})", lambda _: number

    def integer_forms(self, sort):
        fit, size, other = self.fit, self.size, INTEGRAL[sort == "number"]
        return [
            *((f"({{}} {name} {{}})", each, sort, sort) for name, each in OPERATORS.items()),
            ("({} / (({} band 255) + 1))", lambda x, y: quotient(x, y % 256 + 1), sort, sort),
            ("({} % (({} band 255) + 1))",
             lambda x, y: x - quotient(x, y % 256 + 1) * (y % 256 + 1), sort, sort),
            ("({} bshl {})", lambda x, y: x << y % size, sort, sort),
            ("({} bshr {})", lambda x, y: x >> y % size, sort, sort),
            ("({} bshru {})", lambda x, y: fit("unsigned", x) >> y % size, sort, sort),
            ("(bnot {})", operator.invert, sort), ("max({}, {})", max, sort, sort),
            (f"to_{sort}({{}})", int, other), (f"to_{sort}(to_string({{}}))", int, sort),
            (f"to_{sort}(to_float({{}}) / 4.0)", lambda x: int(fit("float", x) / 4), sort)]

    def expression(self, sort, depth):
        if depth == 0:
            return self.leaf(sort)
        if sort == "float":
            forms = [("({} + {})", operator.add, sort, sort),
                     ("({} - {})", operator.sub, sort, sort),
                     ("({} * f)", None, sort), ("({} / 3.0)", lambda x: x / 3, sort),
                     *(("to_float({})", float, each) for each in INTEGRAL)]
        else:
            forms = self.integer_forms(sort)
        form, function, *sorts = self.rng.choice(forms)
        parts = [self.expression(each, self.rng.randrange(depth)) for each in sorts]
        if function is None:
            function, parts = operator.mul, [*parts, ("f", operator.itemgetter("f"))]
        return (form.format(*(text for text, _ in parts)),
                lambda row: self.fit(sort, function(*(part(row) for _, part in parts))))

    def add_expressions(self):
        rows = [{name: self.value(sort) for name, sort in COLUMNS} for _ in range(12)]
        self.relation("row", ["number", *(sort for _, sort in COLUMNS)],
                      [(i, *row.values()) for i, row in enumerate(rows)])
        atom = f"row(i, {', '.join(name for name, _ in COLUMNS)})"
        for number in range(24):
            sort = self.rng.choice((*INTEGRAL, *VARIABLES))
            text, function = self.expression(sort, 3)
            self.relation(f"e{number}", ("number", sort),
                          [(i, function(row)) for i, row in enumerate(rows)],
                          f"e{number}(i, {text}) :- {atom}.")

    def add_sums(self, sort):
        """A bound query runs the second of these backward."""
        values, step = {self.value(sort) for _ in range(12)}, abs(self.value("number") // 2)
        self.relation(f"{sort}_value", [sort], zip(values))
        self.relation(f"{sort}_sum", [sort], [(self.fit(sort, sum(values)),)],
                      f"{sort}_sum(s) :- s = sum x : {{ {sort}_value(x) }}.")
        sign = self.rng.choice("+-")
        self.relation(f"{sort}_moved", [sort],
                      [(self.fit(sort, OPERATORS[sign](each, step)),) for each in values],
                      f"{sort}_moved(x {sign} {step}) :- {sort}_value(x).")

    def add_range(self, sort):
        step = self.rng.choice((1, 3, 1 << self.size - 8))
        first = self.value(sort) // 2
        end = first + step * self.rng.randrange(9) + self.rng.randrange(2)
        self.relation(f"{sort}_range", [sort], zip(range(first, end, step)),
                      f"{sort}_range(x) :- x = range(as({first}, {sort}), {end}, {step}).")

    def add_intervals(self, sort, count):
        """With enough rows, these are found through range indexes."""
        rng, fit, centre = self.rng, self.fit, self.value(sort)
        starts, points = ({fit(sort, centre + rng.randint(-4 * count, 4 * count))
                           for _ in range(count)} for _ in range(2))
        self.relation(f"{sort}_start", [sort], zip(starts))
        self.relation(f"{sort}_point", [sort], zip(points))
        both = f"{sort}_point(p), {sort}_start(s)"
        for name, text, test in (
                ("inside", "s <= p, p < s + 9", lambda p, s: s <= p < fit(sort, s + 9)),
                ("near", "p - s >= 0, p - s < 9", lambda p, s: 0 <= fit(sort, p - s) < 9),
                ("after", "s > p, s - p <= 5", lambda p, s: s > p and fit(sort, s - p) <= 5)):
            self.relation(f"{sort}_{name}", [sort, sort],
                          [(p, s) for p in points for s in starts if test(p, s)],
                          f"{sort}_{name}(p, s) :- {both}, {text}.")
        below = {p: [s for s in starts if s <= p] for p in points}
        for name, total in (("max", max), ("sum", sum)):
            self.relation(
                f"{sort}_{name}_below", [sort, sort],
                [(p, fit(sort, total(each))) for p, each in below.items() if each or total is sum],
                f"{sort}_{name}_below(p, t) :- {sort}_point(p), "
                f"t = {name} s : {{ {sort}_start(s), s <= p }}.")

    def spell(self, cell):
        if isinstance(cell, int):
            return str(cell)
        return f"{cell + 0.0:.{9 if self.size == 32 else 17}g}"

    def file_lines(self, rows):
        return sorted("\t".join(map(self.spell, row)) for row in rows)
