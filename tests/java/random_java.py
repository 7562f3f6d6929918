"""Seeded Java programs that end soon, and show their variables to Probe on the way."""
import random

EDGES = [0, 1, -1, 2, 3, 5, 10, 31, 32, 33, 100, 127, 128, -128, -129, 255, 256, 32767, 65535,
         65536, 2 ** 30, 2 ** 31 - 2, 2 ** 31 - 1, -2 ** 31, -2 ** 31 + 1]
OPERATORS = "+ + - - * / % << >> >>> & | ^".split()
TESTS = "== != < <= > >=".split()
INTS = ["a", "b", "c", "n"]
THINGS = ["s", "t"]
METHODS = 5


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.counters = []

    def pick(self, *choices):
        return self.rng.choice(choices)()

    def literal(self):
        return str(self.rng.choice([self.rng.choice(EDGES), self.rng.randint(-9, 20)]))

    def variable(self):
        return self.rng.choice(INTS + self.counters)

    def operand(self):
        return self.pick(self.variable, self.variable, lambda: f"({self.literal()})")

    def operation(self):
        return f"{self.variable()} {self.rng.choice(OPERATORS)} {self.operand()}"

    def condition(self):
        test = f"{self.variable()} {self.rng.choice(TESTS)} {self.operand()}"
        return self.pick(lambda: test, lambda: test, lambda: "flip()",
                         lambda: f"{test} {self.rng.choice(['&&', '||'])} {self.condition()}")

    def call(self):
        callee = self.rng.randrange(METHODS)
        return f"more() ? m{callee}({self.operand()}, {self.rng.choice(THINGS)}) : {self.operand()}"

    def number(self):
        return self.pick(
            self.operation, self.operation, self.operation, self.operation, self.literal, self.call,
            lambda: f"flip() ? {self.literal()} : {self.literal()}",
            lambda: f"flip() ? {self.literal()} : {self.literal()}",
            lambda: f"({self.operation()}) {self.rng.choice(OPERATORS)} {self.operand()}",
            lambda: f"({self.rng.choice(['byte', 'short', 'char'])}) ({self.operation()})",
            lambda: f"{self.rng.choice('-~')}{self.variable()}",
            lambda: f"any() {self.rng.choice(['&', '%', '>>', '>>>'])} {self.literal()}",
            lambda: f"{self.condition()} ? {self.operand()} : {self.operand()}",
            lambda: self.rng.choice(["f", "g", f"new Sub().size({self.operand()})"]))

    def thing(self):
        one, other = self.rng.choice(THINGS), self.rng.choice(THINGS)
        return self.rng.choice([
            "new Thing()", "new Sub()", "kept", f"{one}.other({other})", "row[0]",
            f"flip() ? {one} : {other}", f"{one} instanceof Sub ? ((Sub) {one}).held : {other}",
            f"java.util.List.of({one}).get(0)"])

    def simple(self):
        name, thing = self.rng.choice(INTS), self.rng.choice(THINGS)

        def assignment():
            return [f"{name} = {self.number()};", f"see({name});"]

        return self.pick(
            assignment, assignment, assignment, assignment, lambda: [f"see({self.variable()});"],
            lambda: [f"{name} += {self.rng.randint(-3, 3)};", f"see({name});"],
            lambda: [f"{self.rng.choice('fg')} = {self.operand()};"],
            lambda: [f"if ({self.condition()}) return {self.operand()};"],
            lambda: [f"{thing} = {self.thing()};", f"see({thing});"],
            lambda: [self.rng.choice(["kept = s;", "if (s instanceof Sub) ((Sub) s).held = t;"])])

    def counted(self, depth):
        name, first = f"i{depth}", self.rng.randint(-5, 12)
        step = self.rng.choice([1, 1, 2, -1, -3])
        last = first + step * self.rng.randint(0, 4)
        test = self.rng.choice(["!=", "<", "<="] if step > 0 else ["!=", ">", ">="])
        self.counters.append(name)
        body = self.block(depth)
        self.counters.pop()
        return [f"for (int {name} = {first}; {name} {test} {last}; {name} += {step}) {{",
                f"see({name});", *body, "}"]

    def switch(self, depth):
        name = self.variable()
        lines = [f"switch ({name}) {{"]
        for key in self.rng.sample(self.rng.choice([EDGES, range(-2, 5)]), 3):
            lines += [f"case {key}:", f"see({name});", *self.block(depth),
                      self.rng.choice(["break;", "break;", ""])]
        return [*lines, "default:", f"see({name});", "}"]

    def compound(self, depth):
        def shown():
            return [f"see({self.variable()});", *self.block(depth)]

        return self.pick(
            lambda: [f"if ({self.condition()}) {{", *shown(), "} else {", *shown(), "}"],
            lambda: [f"while (({self.condition()}) && more()) {{", *shown(), "}"],
            lambda: self.counted(depth), lambda: self.switch(depth),
            lambda: ["try {", *self.block(depth), "if (flip()) throw new Error();", *self.simple(),
                     f"}} catch (Throwable e{depth}) {{", *shown(),
                     *self.rng.choice([[], ["} finally {", f"see({self.variable()});"]]), "}"])

    def block(self, depth, length=2):
        return [line for _ in range(self.rng.randint(length // 2, length))
                for line in (self.compound(depth + 1) if depth < 2 and self.rng.random() < 0.3
                             else self.simple())]

    def program(self, name):
        lines = [f"public class {name} extends Probe {{", f"static int f, g = {self.literal()};",
                 "static Thing kept = new Thing();", "static class Sub extends Thing {",
                 "Thing held = kept;", "Thing other(Thing given) { return held; }",
                 f"int size(int n) {{ return n + {self.literal()}; }}", "}"]
        for method in range(METHODS):
            lines += [f"static int m{method}(int n, Thing s) {{",
                      *(f"int {local} = {self.literal()};" for local in INTS[:-1]),
                      "Thing t = new Sub();", "Thing[] row = {s};", *self.block(0, 12),
                      f"return {self.variable()};", "}"]
        lines += ["public static void main(String[] args) {", "for (int i = 0; i < 8; i++) {"]
        for method in range(METHODS):
            lines += ["refuel();", f"try {{ m{method}({self.literal()}, new Thing()); }}",
                      "catch (Throwable e) { }"]
        return "\n".join([*lines, "}", "}", "}", ""])


def program(name, seed):
    return Writer(seed).program(name)
