"""Random well-typed OODL programs. Main builds a cyclic graph of objects, runs statements that call
randomly overridden methods on it, and gives all that it can still see.

It does so in phases, one for each mono. A phase reads the monos of earlier phases in any way, and
feeds its own only monotonically, so that the program has just one meaning."""
import dataclasses
import itertools
import re
from dataclasses import dataclass

import functional
from phrases import Phrase, joined
from vocabulary import (ALLOCATIONS, CYCLES, DESCENDING, ELEMENTS, EXPRESSIONS, FEEDBACK, LEAVES,
                        MONOS, PRELUDE, RISKS, SETTLING, SIMPLEST, STATEMENTS, VALUES, WRITES)

HOLE = re.compile(r"<([~^=+%]*)([A-Za-z(][^<>]*?)((?: [xy]:[^<>:]+?)*)>")
CLASSES = {
    "Node": "class Node(val id: Int, var n: Int) {\n"
            "  var next: Node = null var flag: Boolean = false var item: Any = 0\n"
            "  var out: Set[Node] = Set[Node]() var numbers: Set[Int] = Set(id)\n"
            "  def twice(): Int = 2 * id\n"
            "  def steps(): Int = if (flag || next == null) 0 else 1 + next.steps()\n",
    "Branch": "class Branch(val extra: Int, val child: Node) extends Node(extra % 3, child.n) {\n",
    "Twig": "class Twig(n: Int) extends Branch(n + 1, new Leaf(n)) {\n",
    "Leaf": "class Leaf(var n: Int) extends Node(4, n * 2) {\n",
}


@dataclass(frozen=True)
class Method:
    name: str
    parameters: tuple  # of names and types
    result: str
    changes: bool  # it may allocate or write
    phase: int
    forms: tuple = ()  # of its body, if it is recursive


@dataclass(frozen=True)
class Scope:
    """What a phrase may use and do."""
    this: str  # a Node that is always at hand
    methods: tuple = ()
    phase: int = 0  # it adds to the mono of this number, and reads those before
    changes: bool = True
    variables: tuple = ()
    assignable: tuple = ()
    returns: str = ""
    cycle: tuple = ()  # methods that lead back to this one
    grows: bool = False  # they may be called here
    depth: int = 3

    def callable(self):
        return [method for method in self.methods
                if method.phase == self.phase and (self.changes or not method.changes)]

    def seeing(self, *variables):
        return dataclasses.replace(self, variables=self.variables + variables)


def element_of(kind):
    return kind[4:-1] if kind.startswith("Set[") else None


def merged(table, more):
    return {kind: table.get(kind, []) + more.get(kind, []) for kind in table | more}


class Generator:
    def __init__(self, rng, monos, risk, functions):
        self.values = VALUES + functional.VALUES * functions
        self.statements = STATEMENTS + functional.STATEMENTS * functions
        self.prelude = PRELUDE + functional.DEFINITIONS * functions
        self.plainest = SIMPLEST | functional.SIMPLEST
        self.leaves = LEAVES | functional.LEAVES
        self.expressions = merged(EXPRESSIONS, functional.EXPRESSIONS if functions else {})
        self.risks = merged(RISKS, functional.RISKS if functions else {})
        self.rng = rng
        self.risk = risk
        self.names = (f"v{number}" for number in itertools.count())
        self.monos = [(f"m{i}", kind) for i, kind in enumerate(rng.sample(sorted(MONOS), monos))]
        self.shared = rng.random() < 0.5  # all objects add to the same monos

    def chance(self, probability):
        return self.rng.random() < probability

    def fill(self, form, scope, **types):
        """The parts of a phrase of this form."""
        types = {"T": self.rng.choice(self.values), "E": self.rng.choice(ELEMENTS),
                 "F": self.rng.choice(ELEMENTS)} | types
        names = {letter: next(self.names) for letter in "xy"}
        form = re.sub(r"\b[TEF]\b", lambda match: types[match[0]], form)
        form = re.sub(r"\$([xy])", lambda match: names[match[1]], form)
        form = re.sub("CALL", lambda _: self.rng.choice(scope.cycle).name + "(<~%Int>)", form)
        form = re.sub("DOWN", lambda _: self.rng.choice(scope.cycle).name + "(k - 1)", form)
        parts = HOLE.split(form)
        filled = [parts[0]]
        for marks, kind, bound, text in zip(parts[1::4], parts[2::4], parts[3::4], parts[4::4]):
            inner = dataclasses.replace(scope, depth=scope.depth - 1,
                                        grows=scope.grows and "+" in marks)
            if "~" in marks:
                inner = dataclasses.replace(inner, changes=False, assignable=(), returns="")
            if "=" in marks:
                inner = dataclasses.replace(inner, returns="",
                                            assignable=inner.assignable * inner.changes)
            if "^" in marks:
                inner = dataclasses.replace(inner, changes=False)
            pairs = re.split(r" ([xy]):", bound)[1:]
            inner = inner.seeing(*zip([names[letter] for letter in pairs[::2]], pairs[1::2]))
            filled += [self.hole(kind, inner, "%" in marks), text]
        return filled

    def hole(self, kind, scope, finite):
        if kind == "do":
            return self.block(scope, self.rng.randint(1, 2))[0]
        phrase = self.expression(kind, scope)
        if finite and kind == "Int":
            return Phrase("finite", ["(", phrase, " % 4)"], "1")
        return phrase

    def forms(self, table, kind):
        return table.get(kind, []) + (table.get("Set[E]", []) if element_of(kind) else [])

    def call_form(self, method):
        arguments = ", ".join("<%Int>" if kind == "Int" else f"<{kind}>"
                              for _, kind in method.parameters)
        return f"<Node>.{method.name}({arguments})"

    def expression_form(self, kind, scope):
        variables = [name for name, other in scope.variables if other == kind]
        calls = [self.call_form(method) for method in scope.callable() if method.result == kind]
        back = [self.call_form(method) for method in scope.cycle if method.result == kind]
        reads = [f"<Node>.{name}{MONOS[mono][1][kind]}" for name, mono in self.monos[:scope.phase]
                 if kind in MONOS[mono][1]]
        leaves = self.forms(self.leaves, kind) or [scope.this]
        choices = [(variables, 6), (leaves, 2)]
        if scope.depth > 0:
            choices += [(self.forms(self.expressions, kind), 7), (self.expressions["T"], 1),
                        (calls, 4), (reads, 1.5), (self.risks.get(kind), self.risk),
                        (back, 8 * scope.grows),
                        (ALLOCATIONS, 2 * (kind == "Node" and scope.changes))]
        elif scope.depth < -2:
            choices = [(variables, 1), ([self.simplest(kind, scope)], 0.5)]
        return self.choose(choices)

    def choose(self, choices):
        groups, weights = zip(*[(forms, weight) for forms, weight in choices if forms])
        return self.rng.choice(self.rng.choices(groups, weights)[0])

    def simplest(self, kind, scope):
        return self.plainest.get(kind, kind + "()").replace("SELF", scope.this)

    def expression(self, kind, scope):
        form = self.expression_form(kind, scope)
        types = {"T": kind} if form in self.expressions["T"] else {}
        types |= {"E": element_of(kind)} if element_of(kind) else {}
        return Phrase(kind, self.fill(form, scope, **types), self.simplest(kind, scope))

    def statement(self, scope):
        calls = [self.call_form(method) for method in scope.callable()]
        additions, feedback = [], []
        for name, mono in self.monos[scope.phase:][:1]:
            additions = [f"<Node>.{name} += {MONOS[mono][0]}"]
            feedback = [form.replace("MONO", name) for form in FEEDBACK.get(mono, [])]
        form = self.choose([
            (self.statements, 4 * (scope.depth > 1)), (WRITES, 4 * scope.changes),
            (calls, 3 * (scope.depth > -1)), (additions, 4), (feedback, 2), (["<T>"], 0.3),
            ([f"{name} = <{kind}>" for name, kind in scope.assignable], 3),
            ([f"if (<Boolean>) return <{scope.returns}>".replace("<Unit>", "()")],
             1.5 * bool(scope.returns))])
        return self.fill(form, scope)

    def block(self, scope, length):
        """Statements, and the scope after them."""
        statements = []
        for _ in range(length):
            if self.chance(0.3):
                variable = name, kind = next(self.names), self.rng.choice(self.values)
                word = self.rng.choice(["val", "var"])
                parts = [f"{word} {name}: {kind} = ", self.expression(kind, scope)]
                scope = dataclasses.replace(
                    scope.seeing(variable),
                    assignable=scope.assignable + (variable,) * (word == "var"))
            else:
                parts = self.statement(scope)
            statements.append(Phrase("statement", [*parts, ";\n"]))
        return Phrase("statement", statements), scope

    def body(self, method, earlier, group):
        scope = Scope("this", earlier, method.phase, method.changes,
                      method.parameters + (("this", "Node"),))
        if not method.forms:
            block, scope = self.block(dataclasses.replace(scope, returns=method.result),
                                      self.rng.randint(0, 3))
            return [block] + [self.expression(method.result, scope)
                              for _ in range(method.result != "Unit")]
        form = self.rng.choice(method.forms)
        scope = dataclasses.replace(scope, cycle=group, grows="DOWN" not in form, depth=4)
        return self.fill(form, scope, T=method.result, E=element_of(method.result) or "Int")

    def method_group(self):
        """One method, or some that call each other."""
        phase = self.rng.randint(0, len(self.monos))
        if self.chance(0.5):
            parameters = tuple((next(self.names), self.rng.choice(self.values))
                               for _ in range(self.rng.randint(0, 2)))
            return (Method("f" + next(self.names), parameters,
                           self.rng.choice(self.values + ["Unit"] * 4), self.chance(0.5), phase),)
        changes = self.chance(0.3)
        if self.chance(0.3):
            result, forms = self.rng.choice(self.values), DESCENDING
        else:
            result = self.rng.choice(["Unit", "Unit", "Set[Int]", "Set[Int]", "Set[Node]"]
                                     + ["Boolean"] * 3 * (not changes))
            forms = self.forms(SETTLING if changes else CYCLES, result)
        return tuple(Method("r" + next(self.names), (("k", "Int"),), result, changes, phase,
                            tuple(forms))
                     for _ in range(self.rng.randint(1, 2)))

    def definition(self, method, owner, earlier, group):
        parameters = ", ".join(f"{name}: {kind}" for name, kind in method.parameters)
        head = f"def {method.name}({parameters}): {method.result} = "
        body = self.body(method, earlier, group)
        if owner != "Node" and not method.forms and self.chance(0.3):
            arguments = ", ".join(name for name, _ in method.parameters)
            body.insert(0, Phrase("statement", [f"super.{method.name}({arguments});\n"]))
        body = Phrase("body", ["{\n", *body, "}"], self.simplest(method.result, Scope("this")))
        return Phrase("method", ["override " * (owner != "Node"), head, body, "\n"])

    def classes(self):
        members = {owner: [head] for owner, head in CLASSES.items()}
        methods = ()
        for _ in range(self.rng.randint(2, 4) + len(self.monos)):
            group = self.method_group()
            for method, owner in itertools.product(group, CLASSES):
                if owner == "Node" or self.chance(0.3):
                    members[owner].append(self.definition(method, owner, methods, group))
            methods += group
        parts = []
        for name, kind in self.monos:
            value = f"shared_{name}" if self.shared else f"new {kind}()"
            parts += [Phrase("mono", [f"val {value} = new {kind}()\n"])] * self.shared
            members["Node"].append(Phrase("mono", [f"  val {name}: {kind} = {value}\n"]))
        members["Node"].append("  val weight: Int = this.twice()\n")
        return parts + [part for owner in CLASSES for part in members[owner] + ["}\n"]], methods

    def observations(self, scope):
        seen = [name for name, _ in scope.variables]
        seen += [f"({node}.n, {node}.next, {node}.flag, {node}.item, {node}.out, {node}.numbers)"
                 for node in "abc"]
        seen += [f"{node}.{name}.result" for name, _ in self.monos for node in "ab"]
        return [Phrase("Any", [text], "0") for text in seen]

    def phase(self, scope):
        """Some statements, then a call of each method."""
        block, scope = self.block(scope, self.rng.randint(3, 6))
        for method in scope.callable():
            name = next(self.names)
            call = self.fill(self.call_form(method), scope)
            block.parts.append(Phrase("statement", [f"val {name} = ", *call, ";\n"]))
            scope = scope.seeing((name, method.result))
        return block, dataclasses.replace(scope, phase=scope.phase + 1)

    def program(self):
        classes, methods = self.classes()
        scope = Scope("a", methods, variables=tuple((name, "Node") for name in "abc"))
        statements = ["val a: Node = new Node(0, 1); val b: Node = new Twig(2); "
                      "val c: Node = new Leaf(3);\n"]
        for node in "abc":
            targets = ", ".join(self.rng.sample("abc", self.rng.randint(1, 2)))
            statements += [Phrase("statement", [f"{node}.out = Set({targets});\n"]),
                           Phrase("statement", [f"{node}.next = {self.rng.choice('abc')};\n"])]
        while scope.phase <= len(self.monos):
            block, scope = self.phase(scope)
            statements.append(block)
        return Phrase("program", [self.prelude, *classes, "@main def main(): Any = {\n",
                                  *statements,
                                  "return (", *joined(", ", self.observations(scope)), ")\n}\n"])


def generate(rng, monos=0, risk=0.0, functions=False):
    """`monos` is how many each object has; `risk` weighs expressions that may fail;
    `functions` adds the forms of functional.py."""
    return Generator(rng, monos, risk, functions).program()
