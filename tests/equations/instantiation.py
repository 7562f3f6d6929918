"""Solves the text form of an equation system by plain instantiation, and shares nothing with ooddl.

Every parameter and quantifier ranges over all the constants. Truth is 0, 1/2 (undefined) or 1. It
knows comparisons, but no functions, terms, aggregates or lattices.
"""
import functools
import itertools
import operator
import re

TOKEN = re.compile(r'%.*|("[^"]*"|-?\d+|[A-Za-z_][\w^/]*|\?-|=>|[<>!]=|&&|\|\||\S)')
SPELLINGS = {"µ": "mu", "ν": "nu", "∃": "exists", "∀": "forall", "∧": "&&", "∨": "||", "¬": "!",
             "⇒": "=>", "and": "&&", "or": "||", "not": "!"}
TESTS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le,
         ">": operator.gt, ">=": operator.ge}
UNDEFINED = 0.5


def is_variable(term):
    return term[0].isupper() or term[0] == "_"


def rank(value):
    return (0, int(value)) if re.fullmatch(r"-?\d+", value) else (1, value)


class System:
    """A formula is (operator, ...), where an atom is ("atom", name, terms)."""

    def __init__(self, text, files=()):
        self.tokens = [SPELLINGS.get(one, one) for one in TOKEN.findall(text) if one][::-1]
        self.facts, self.equations, self.queries, self.domain = set(), {}, [], set()
        self.wildcards = (f"_{number}" for number in itertools.count())
        while self.tokens:
            self.read_item()
        for name, rows in dict(files).items():
            for row in rows.splitlines():
                self.facts.add((name.removesuffix(".facts"), tuple(row.split("\t"))))
                self.domain.update(row.split("\t"))
        self.solved = {}

    def accept(self, *wanted):
        return self.tokens and self.tokens[-1] in wanted and self.tokens.pop()

    def expect(self, wanted):
        assert self.accept(wanted), f"expected {wanted} before {self.tokens[:-9:-1]}"

    def read_term(self):
        self.accept("+")
        term = self.tokens.pop()
        if not is_variable(term):
            self.domain.add(term)
        return next(self.wildcards) if term == "_" else term

    def read_terms(self):
        """Also returns the atoms that their domains stand for."""
        terms, domains = [], []
        while not terms or self.accept(","):
            terms.append(self.read_term())
            if self.accept(":"):
                domains.append(("atom", self.tokens.pop(), (terms[-1],)))
        return tuple(terms), domains

    def read_atom(self):
        name = self.tokens.pop().strip('"')
        if not self.accept("(") or self.accept(")"):
            return name, (), []
        terms, domains = self.read_terms()
        self.expect(")")
        return name, terms, domains

    def read_item(self):
        if self.accept("relation"):
            while self.tokens.pop() != ")":
                pass
            while self.accept("[", "closed", "]"):
                pass
            return
        is_query = self.accept("?-")
        name, terms, domains = self.read_atom()
        if sign := self.accept("mu", "nu", "wf"):
            self.expect("=")
            self.equations[name] = (sign, terms, ("&&", *domains, self.read_formula()))
        elif is_query:
            self.queries.append((name, terms))
        else:
            self.facts.add((name, terms))
        self.expect(".")

    def read_formula(self, operators=("=>", "||", "&&")):
        if not operators:
            return self.read_operand()
        left = self.read_formula(operators[1:])
        if not self.accept(operators[0]):
            return left
        right = self.read_formula(operators)
        return ("||", ("!", left), right) if operators[0] == "=>" else (operators[0], left, right)

    def read_operand(self):
        if self.accept("!"):
            return "!", self.read_operand()
        if constant := self.accept("true", "false"):
            return ("&&",) if constant == "true" else ("||",)
        if quantifier := self.accept("exists", "forall"):
            variables, domains = self.read_terms()
            self.expect(".")
            if quantifier == "exists":
                return "exists", variables, ("&&", *domains, self.read_formula())
            return "!", ("exists", variables, ("&&", *domains, ("!", self.read_formula())))
        if self.accept("("):
            formula = self.read_formula()
            self.expect(")")
            return formula
        if self.tokens[-2] in TESTS:
            left, test, right = self.read_term(), self.tokens.pop(), self.read_term()
            return "test", test, (left, right)
        name, terms, _ = self.read_atom()
        return "exists", tuple(term for term in terms if term[0] == "_"), ("atom", name, terms)

    @functools.cache
    def reached(self, name):
        def read(formula):
            return {formula[1]} if formula[0] == "atom" else set().union(
                *(read(part) for part in formula[1:] if part and isinstance(part[0], str)
                  and part[0] in ("atom", "exists", "!", "&&", "||") and isinstance(part, tuple)))

        found, pending = set(), [name]
        while pending:
            equation = self.equations.get(pending.pop())
            new = read(equation[2]) - found if equation else set()
            found |= new
            pending += new
        return found

    def bindings(self, variables, values):
        return ({**values, **dict(zip(variables, choice))}
                for choice in itertools.product(self.domain, repeat=len(variables)))

    def ground(self, formula, values, owner):
        """A number, or a formula over the instances of the owner's block."""
        kind = formula[0]
        if kind in ("atom", "test"):
            arguments = tuple(values.get(term, term) for term in formula[2])
            if kind == "test":
                return int(TESTS[formula[1]](*map(rank, arguments)))
            instance = formula[1], arguments
            if owner in self.reached(formula[1]) and instance not in self.solved:
                return "variable", instance
            return self.value(instance)
        if kind == "!":
            operand = self.ground(formula[1], values, owner)
            return ("!", operand) if isinstance(operand, tuple) else 1 - operand
        if kind == "exists":
            return joined("||", (self.ground(formula[2], more, owner)
                                 for more in self.bindings(formula[1], values)))
        return joined(kind, (self.ground(part, values, owner) for part in formula[1:]))

    def instantiate(self, first):
        grounded, pending = {}, [first]
        while pending:
            name, arguments = instance = pending.pop()
            if instance in grounded:
                continue
            _, head, body = self.equations[name]
            values = {term: value for term, value in zip(head, arguments) if is_variable(term)}
            matches = tuple(values.get(term, term) for term in head) == arguments
            grounded[instance] = self.ground(body, values, name) if matches else 0
            pending += variables_of(grounded[instance])
        return grounded

    def value(self, instance):
        if instance[0] not in self.equations:
            return int(instance in self.facts)
        if instance not in self.solved:
            self.solved.update(solve(self.instantiate(instance), self.equations[instance[0]][0]))
        return self.solved[instance]

    def answers(self, name, terms):
        """Each row of the variables' values, and whether it is true rather than undefined."""
        variables = list(dict.fromkeys(filter(is_variable, terms)))
        truths = {tuple(values[variable] for variable in variables):
                  self.value((name, tuple(values.get(term, term) for term in terms)))
                  for values in self.bindings(variables, {})}
        return {row: truth == 1 for row, truth in truths.items() if truth}


def joined(kind, operands):
    decisive = int(kind == "||")
    kept = []
    for operand in operands:
        if operand == decisive:
            return decisive
        if operand != 1 - decisive:
            kept.append(operand)
    if not any(isinstance(operand, tuple) for operand in kept):
        return UNDEFINED if kept else 1 - decisive
    return kind, *kept


def variables_of(formula):
    if not isinstance(formula, tuple):
        return []
    if formula[0] == "variable":
        return [formula[1]]
    return [variable for part in formula[1:] for variable in variables_of(part)]


def evaluate(formula, positive, negative):
    if not isinstance(formula, tuple):
        return formula
    if formula[0] == "variable":
        return positive[formula[1]]
    if formula[0] == "!":
        return 1 - evaluate(formula[1], negative, positive)
    return (max if formula[0] == "||" else min)(evaluate(part, positive, negative)
                                                for part in formula[1:])


def fixpoint(step, values):
    while (following := step(values)) != values:
        values = following
    return values


def solve(grounded, sign):
    def given(assumed, start):
        return fixpoint(lambda values: {instance: evaluate(formula, values, assumed)
                                        for instance, formula in grounded.items()},
                        dict.fromkeys(grounded, start))

    if sign != "wf":
        return given(None, int(sign == "nu"))
    # Przymusinski: the well-founded model is the least fixpoint of the three-valued reduct.
    return fixpoint(lambda assumed: given(assumed, 0), dict.fromkeys(grounded, UNDEFINED))
