"""Random Soufflé programs that call the functor `traced`, and a plain evaluation of them.

That takes a body's atoms as written, and makes each test as soon as it can, those that call the
functor last. It notes every call, and so says which values a functor may be shown."""
import random

VALUES = range(7)
INPUTS = ["a", "b", "c"]
DERIVED = ["p", "q", "r"]


class Generator:
    """A term is a variable, a number, or (site, variable) for a call. A goal is one of
    ("atom", name, terms), ("not", name, terms), ("<", term, term), ("!=", term, term) and
    ("count", name, variable, call), which asks that some name(variable, y) have y < call."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.site = 0
        self.facts = {name: {(self.rng.choice(VALUES), self.rng.choice(VALUES))
                             for _ in range(self.rng.choice([3, 8, 20]))} for name in INPUTS}
        self.rules = {name: [self.rule(rank, recursive=bool(index)) for index in range(3)]
                      for rank, name in enumerate(DERIVED)}

    def call(self, known):
        self.site += 1
        return self.site, self.rng.choice(known)

    def term(self, known):
        return self.call(known) if self.rng.random() < 0.4 else self.rng.choice(known)

    def test(self, known, complete):
        kind = self.rng.choice(["not", "<", "!=", "count"])
        if kind == "not":
            return kind, self.rng.choice(complete), (self.term(known), self.rng.choice(known))
        if kind == "count":
            call = self.call(known)
            return kind, self.rng.choice(complete), call[1], call
        return kind, self.term(known), self.rng.choice([*known, 3, 5])

    def rule(self, rank, recursive):
        rng = self.rng
        known, body = [], []
        for index in range(rng.randint(1, 3)):
            fresh = f"v{index}"
            terms = [self.term(known) if known else "w", rng.choice([fresh] * 3 + known)]
            rng.shuffle(terms)
            body.append(("atom", rng.choice(INPUTS + 2 * DERIVED[:rank + recursive]), terms))
            known = sorted({*known, *(term for term in terms if isinstance(term, str))})
        for _ in range(rng.randint(0, 2)):
            body.insert(rng.randint(0, len(body)), self.test(known, INPUTS + DERIVED[:rank]))
        return (self.term(known), rng.choice(known)), body

    def text(self):
        lines = [".functor traced(site: number, x: number): number"]
        lines += [f".decl {name}(x: number, y: number)" for name in INPUTS + DERIVED]
        lines += [f"{name}{row}." for name, rows in self.facts.items() for row in sorted(rows)]
        lines += [f"{atom_text(name, head)} :- {', '.join(map(goal_text, body))}."
                  for name, rules in self.rules.items() for head, body in rules]
        return "\n".join(lines) + "\n"


def term_text(term):
    return f"@traced({term[0]}, {term[1]})" if isinstance(term, tuple) else str(term)


def atom_text(name, terms):
    return f"{name}({', '.join(map(term_text, terms))})"


def goal_text(goal):
    if goal[0] == "count":
        return f"0 < count : {{ {goal[1]}({goal[2]}, y), y < {term_text(goal[3])} }}"
    if goal[0] in ("atom", "not"):
        return "!" * (goal[0] == "not") + atom_text(*goal[1:])
    return f"{term_text(goal[1])} {goal[0]} {term_text(goal[2])}"


def terms_of(goal):
    return {"not": goal[2], "count": goal[2:]}.get(goal[0], goal[1:])


def variables_of(goal):
    terms = [term[1] if isinstance(term, tuple) else term for term in terms_of(goal)]
    return {term for term in terms if isinstance(term, str)}


def makes_call(goal):
    return any(isinstance(term, tuple) for term in terms_of(goal))


class Evaluation:
    def __init__(self, program):
        self.rows = {name: set(rows) for name, rows in program.facts.items()}
        self.calls = set()
        for name, rules in program.rules.items():
            self.rows[name] = set()
            while new := {tuple(self.value(term, binding) for term in head) for head, body in rules
                          for binding in self.matches(body, {})} - self.rows[name]:
                self.rows[name] |= new

    def value(self, term, binding):
        if not isinstance(term, tuple):
            return binding.get(term, term)
        self.calls.add((term[0], binding[term[1]]))
        return (term[0] + 3 * binding[term[1]]) % 7

    def holds(self, goal, binding):
        if goal[0] == "count":
            bound = self.value(goal[3], binding)
            return any(x == binding[goal[2]] and y < bound for x, y in self.rows[goal[1]])
        left, right = (self.value(term, binding) for term in terms_of(goal))
        if goal[0] == "not":
            return (left, right) not in self.rows[goal[1]]
        return left < right if goal[0] == "<" else left != right

    def matches(self, goals, binding):
        ready = [goal for goal in goals if goal[0] != "atom" and variables_of(goal) <= {*binding}]
        if not all(self.holds(goal, binding) for goal in ready if not makes_call(goal)):
            return
        if not all([self.holds(goal, binding) for goal in ready]):
            return
        rest = [goal for goal in goals if goal not in ready]
        atom = next((goal for goal in rest if goal[0] == "atom"), None)
        if not atom:
            yield binding
            return
        rest.remove(atom)
        wanted = [self.value(term, binding) for term in atom[2]]
        for row in self.rows[atom[1]]:
            if all(isinstance(term, str) or term == cell for term, cell in zip(wanted, row)):
                new = {term: cell for term, cell in zip(wanted, row) if isinstance(term, str)}
                yield from self.matches(rest, binding | new)
