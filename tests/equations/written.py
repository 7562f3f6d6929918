"""Random systems as a person would write them: nested formulas, and µ and ν blocks."""
from programs import Program

SPELLINGS = [("mu", "µ"), ("nu", "ν"), ("exists ", "∃"), ("forall ", "∀"), ("&&", "∧", "and"),
             ("||", "∨", "or"), ("!", "¬", "not "), ("=>", "⇒")]


class Writer:
    def __init__(self, rng):
        self.rng = rng
        self.spell = {choices[0].strip(): rng.choice(choices) for choices in SPELLINGS}
        self.states = [str(number) for number in range(rng.randint(2, 6))]
        self.earlier = [("state", 1), ("p", 1), ("q", 1), ("step", 2)]
        self.own = []

    def term(self, scope):
        return self.rng.choice(scope if scope and self.rng.random() < 0.9 else self.states)

    def atom(self, choices, scope):
        name, arity = self.rng.choice(choices)
        terms = ["_" if self.rng.random() < 0.05 else self.term(scope) for _ in range(arity)]
        return f"{name}({', '.join(terms)})" if arity else name

    def quantified(self, scope, positive, depth):
        rng, spell = self.rng, self.spell
        variables = rng.sample(["T", "U", "S"], rng.choice([1, 1, 1, 2]))
        outer = [variable for variable in scope if variable not in variables]
        body = self.formula(outer + variables * 3, positive, depth - 1)
        quantifier, link = rng.choice([("exists", "&&"), ("forall", "=>")])
        if rng.random() < 0.3:
            return f"({spell[quantifier]}{', '.join(f'{v}: state' for v in variables)} . {body})"
        source = variables[1] if len(variables) > 1 else self.term(outer)
        return (f"({spell[quantifier]}{', '.join(variables)} . step({source}, {variables[0]}) "
                f"{spell[link]} {body})")

    def formula(self, scope, positive, depth):
        """The block's own variables stand only under an even number of negations."""
        rng = self.rng
        kind = rng.choice(["&&", "||", "=>", "!", "quantified", "quantified", "quantified", "leaf"]
                          if depth else ["leaf"])
        if kind == "leaf" and rng.random() < 0.1:
            return f"{self.term(scope)} {rng.choice(['<', '!=', '='])} {self.term(scope)}"
        if kind == "leaf":
            return self.atom(self.own if positive and rng.random() < 0.7 else self.earlier, scope)
        if kind == "quantified":
            return self.quantified(scope, positive, depth)
        left = self.formula(scope, positive != (kind in ("!", "=>")), depth - 1)
        if kind == "!":
            return f"{self.spell[kind]}({left})"
        return f"({left} {self.spell[kind]} {self.formula(scope, positive, depth - 1)})"

    def block(self, number):
        rng = self.rng
        sign = self.spell[rng.choice(["mu", "nu"])]
        self.own = [(f"x{number}{letter}", rng.choice([0, 1, 1, 1, 1, 2]))
                    for letter in "abc"[:rng.randint(1, 3)]]
        for name, arity in self.own:
            scope = ["S", "R"][:arity]
            head = f"({', '.join(f'{variable}: state' for variable in scope)})" * bool(arity)
            yield f"{name}{head} {sign}= {self.formula(scope, True, 3)}."
        self.earlier += self.own


def generate(rng):
    """A program with no query, and the names and arities of its variables."""
    writer = Writer(rng)
    lines = ["relation p(_)", "relation q(_)", "relation step(_, _)"]
    for state in writer.states:
        lines += [f"state({state})."] + [f"{name}({state})." for name in "pq" if rng.random() < 0.5]
        lines += [f"step({state}, {target})." for target in writer.states if rng.random() < 0.3]
    equations = [line for number in range(rng.randint(1, 3)) for line in writer.block(number)]
    lines += rng.sample(equations, len(equations))
    return Program(preamble="\n".join(lines) + "\n", name="p.pbes"), writer.earlier[4:]
