"""Random Soufflé programs of components, with parameters, inheritance, nesting and overrides.

Components, types and parameters share a few names, so that most names hide others. Each rule leaves
a number of its own, and each type a telltale value: 1 / 2 is 0 or 0.5."""
import random
from dataclasses import dataclass, field

COMPONENTS = ["A", "B", "C", "D", "E"]
TYPES = ["S", "T"]
RELATIONS = ["p", "q"]
#A name always takes the same kinds of arguments, whichever component it means.
SIGNATURES = {"A": [], "B": [], "C": ["type"], "D": ["component"], "E": ["component", "type"]}
PLAIN = [name for name in COMPONENTS if not SIGNATURES[name]]


@dataclass
class Scope:
    rank: int  # it uses only components before this one, which keeps most programs finite
    depth: int
    parameters: dict = field(default_factory=lambda: {"type": [], "component": []})


class Generator:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.count = 0

    def fresh(self):
        self.count += 1
        return self.count

    def argument(self, kind, scope):
        names = [*TYPES, "number", "float"] if kind == "type" else PLAIN
        return self.rng.choice(names + 2 * scope.parameters[kind])

    def use(self, scope):
        name = self.rng.choice(COMPONENTS[:scope.rank] + 2 * scope.parameters["component"])
        arguments = [self.argument(kind, scope) for kind in SIGNATURES.get(name, [])]
        return name + (f"<{', '.join(arguments)}>" if arguments else "")

    def type(self, name):
        return f".type {name} <: {self.rng.choice(['number', 'float'])}"

    def contents(self, scope):
        rng = self.rng
        items = [self.type(name) for name in {*TYPES, *scope.parameters["type"]} & {
            rng.choice([*TYPES, "U", *6 * [None]])}]
        for name in RELATIONS:
            items += rng.choices([[], [f".override {name}"],
                                  [f".decl {name}(x: number) overridable .output {name}"]],
                                 [12, 2, 2])[0]
            items.append(f"{name}({self.fresh()}).")
        items.append(f"q(x + {1000 * self.fresh()}) :- p(x).")
        half = f"half{self.fresh()}"
        if rng.random() < 0.5:
            items.append(f".decl {half}(x: {self.argument('type', scope)}) "
                         f"{half}(1 / 2). .output {half}")
        return items

    def component(self, name, depth):
        rng, scope = self.rng, Scope(COMPONENTS.index(name), depth)
        for kind in SIGNATURES[name]:
            scope.parameters[kind].append(rng.choice([*TYPES, "U"] if kind == "type"
                                                     else [*PLAIN, "P"]))
        parameters = [scope.parameters[kind][0] for kind in SIGNATURES[name]]
        heading = name + (f"<{', '.join(parameters)}>" if parameters else "")
        bases = {self.use(scope) for _ in range(rng.choice([0, 1, 1, 2]) if scope.rank else 0)}
        items = self.contents(scope)
        items += [self.component(inner, depth + 1) for inner in COMPONENTS[:scope.rank]
                  if depth < 2 and rng.random() < 0.2]
        items += [f".init i{self.fresh()} = {self.use(scope)}"
                  for _ in range(rng.randrange(3) if scope.rank else 0)]
        indent = "    " * depth
        return (f".comp {heading}{' : ' * bool(bases)}{', '.join(sorted(bases))} {{\n"
                + "".join(f"{indent}    {item}\n" for item in items) + indent + "}")

    def program(self):
        lines = [self.type(name) for name in TYPES]
        lines += [f".decl {name}(x: number) .output {name}" for name in RELATIONS]
        lines += [self.component(name, 0) for name in COMPONENTS]
        lines += [f".init i{self.fresh()} = {self.use(Scope(rank, 0))}" for rank in (4, 5, 5)]
        return "\n".join(lines) + "\n"
