"""Seeded code for the stack machine of analyses/decompiler.dl, from a simple compiler."""
import random

from generators import Relations

BASE = 0x4000_0000
# Functions call only those of the next level.
FUNCTIONS_BY_LEVEL = (400, 300, 120, 40)
CELLS = 64


class Compiler:
    """A frame is the return address and then the arguments, which serve as variables."""

    def __init__(self) -> None:
        self.rng = random.Random(6)
        self.code: list[tuple[str, int | str]] = []  # a string is the name of a label
        self.arity = {f"f{level}.{i}": self.rng.randint(1, 4)
                      for level, count in enumerate(FUNCTIONS_BY_LEVEL) for i in range(count)}
        self.level = 0
        self.variables = 0

    def emit(self, *operations: str | tuple[str, int | str]) -> None:
        self.code += [(each, 0) if isinstance(each, str) else each for each in operations]

    def expression(self, above: int) -> None:
        """Pushes one value, when there are already so many above the frame."""
        kind = self.rng.random()
        if kind < 0.45:
            self.emit(("copy", above + self.rng.randrange(self.variables)))
        elif kind < 0.65:
            self.emit(("push", self.rng.randrange(CELLS)))
        elif kind < 0.75:
            self.emit(("push", self.rng.randrange(CELLS)), "load")
        elif kind < 0.77 or above > 4:
            self.emit("input")
        else:
            self.expression(above)
            self.expression(above + 1)
            self.emit("add")

    def call(self) -> None:
        popular = int(FUNCTIONS_BY_LEVEL[self.level + 1] * self.rng.random() ** 2)
        callee, resume = f"f{self.level + 1}.{popular}", f"resume{len(self.code)}"
        self.emit(("push", resume))
        for argument in range(self.arity[callee]):
            self.expression(1 + argument)
        self.emit(("push", callee), "jump", ("label", resume))

    def guarded(self, depth: int, is_loop: bool) -> None:
        start, end = f"start{len(self.code)}", f"end{len(self.code)}"
        self.emit(("label", start))
        self.expression(0)
        self.expression(1)
        self.emit("less", ("push", end), "branch")
        self.statements(depth + 1)
        if is_loop:
            self.emit(("push", start), "jump")
        self.emit(("label", end))

    def statements(self, depth: int) -> None:
        for _ in range(self.rng.randint(2, 5)):
            kind = self.rng.random()
            if kind < 0.3 and depth < 2:
                self.guarded(depth, is_loop=kind < 0.1)
            elif kind < 0.5:
                self.expression(0)
                self.emit(("push", self.rng.randrange(CELLS)), "store")
            else:
                if kind < 0.7 and self.level + 1 < len(FUNCTIONS_BY_LEVEL):
                    self.call()
                else:
                    self.expression(0)
                self.emit(("swap", self.rng.randint(1, self.variables)), "pop")

    def function(self, level: int, name: str) -> None:
        self.level, self.variables = level, self.arity[name]
        self.emit(("label", name), *["input"] * (self.variables if level == 0 else 0))
        self.statements(0)
        if level == 0:
            self.emit("stop")
        else:
            self.expression(0)
            self.emit(("swap", self.variables + 1))
            for _ in range(self.variables):
                self.emit(("swap", 1), "pop")
            self.emit("jump")


def facts() -> Relations:
    compiler = Compiler()
    for level, count in enumerate(FUNCTIONS_BY_LEVEL):
        for i in range(count):
            compiler.function(level, f"f{level}.{i}")
    addresses = range(BASE, BASE + 4 * len(compiler.code), 4)
    placed = list(zip(addresses, compiler.code))
    labels = {name: at for at, (operation, name) in placed if operation == "label"}
    return {
        "code": [(at, operation, labels[operand] if isinstance(operand, str) else operand)
                 for at, (operation, operand) in placed],
        "next": list(zip(addresses, addresses[1:])),
        "public": [(labels[f"f0.{i}"],) for i in range(FUNCTIONS_BY_LEVEL[0])],
    }
