"""Random Soufflé programs with choice, subsumption, limits, counters and equivalences, and a plain
evaluator that follows docs/start/migrating.md to the letter."""
import itertools
import operator
import random
from dataclasses import dataclass, field

COUNTER, ROUND = "autoinc()", "as(recursive_iteration_cnt(), number)"
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
               "!=": operator.ne, "=": operator.eq}
MOST_ROUNDS, MOST_TUPLES = 40, 600


class TooLarge(Exception):
    pass


@dataclass
class Rule:
    """A term is a number, a variable, `_`, or in a head a meter or (x, y, modulus) for a sum."""
    head: tuple
    atoms: list  # (name, terms)
    tests: list = field(default_factory=list)  # (comparison, term, term)
    absent: list = field(default_factory=list)  # (name, terms)
    total: tuple = ()  # (aggregate, name, terms, least `o`), whose operand is `o` and result `n`


@dataclass
class Relation:
    name: str
    arity: int
    facts: list = field(default_factory=list)
    rules: list = field(default_factory=list)
    subsumptions: list = field(default_factory=list)  # the first atom is the head
    domains: list = field(default_factory=list)
    limit: int | None = None
    is_equivalence: bool = False


def spell(term):
    return f"({term[0]} + {term[1]}) % {term[2]}" if isinstance(term, tuple) else str(term)


def spell_atom(name, terms):
    return f"{name}({', '.join(map(spell, terms))})"


def spell_body(rule, first):
    goals = [spell_atom(*atom) for atom in rule.atoms[first:]]
    goals += [f"{left} {test} {right}" for test, left, right in rule.tests]
    goals += ["!" + spell_atom(*atom) for atom in rule.absent]
    if rule.total:
        aggregate, *atom, least = rule.total
        body = spell_atom(*atom) + (f", o >= {least}" if least else "")
        goals.append(f"n = {aggregate} {'' if aggregate == 'count' else 'o'} : {{ {body} }}")
    return ", ".join(goals) or "true"


def spell_program(relations):
    lines = []
    for relation in relations:
        name = relation.name
        domains = ", ".join(f"({', '.join(f'c{i}' for i in each)})" for each in relation.domains)
        lines.append(f".decl {spell_atom(name, [f'c{i}: number' for i in range(relation.arity)])}"
                     + " eqrel" * relation.is_equivalence
                     + (domains and f" choice-domain {domains}"))
        if relation.limit is not None:
            lines.append(f".limitsize {name}(n = {relation.limit})")
        lines.append(" ".join(spell_atom(name, fact) + "." for fact in relation.facts))
        lines += [f"{spell_atom(name, rule.head)} :- {spell_body(rule, 0)}."
                  for rule in relation.rules]
        lines += [f"{spell_atom(*rule.atoms[0])} <= {spell_atom(*rule.atoms[1])} :- "
                  f"{spell_body(rule, 2)}." for rule in relation.subsumptions]
    return "\n".join(lines) + "\n"


def value(term, binding):
    if isinstance(term, tuple):
        return (value(term[0], binding) + value(term[1], binding)) % term[2]
    return term if isinstance(term, int) else binding[term]


def match(terms, row, binding):
    binding = dict(binding)
    for term, cell in zip(terms, row):
        wanted = term if isinstance(term, int) else binding.setdefault(term, cell)
        if term != "_" and cell != wanted:
            return None
    return binding


def passes(rule, binding, state):
    if rule.total:
        aggregate, name, terms, least = rule.total
        found = [each["o"] for row in state[name]
                 if (each := match(terms, row, binding)) is not None and each["o"] >= least]
        if not found and aggregate in ("min", "max"):
            return False
        binding["n"] = {"count": len, "sum": sum, "min": min, "max": max}[aggregate](found)
    return (all(COMPARISONS[test](value(left, binding), value(right, binding))
                for test, left, right in rule.tests)
            and all(match(terms, row, binding) is None
                    for name, terms in rule.absent for row in state[name]))


def matches(rule, state):
    """Each as the rows of its atoms, and its binding."""
    found = [((), {})]
    for name, terms in rule.atoms:
        found = [((*rows, row), extended) for rows, binding in found for row in state[name]
                 if (extended := match(terms, row, binding)) is not None]
        if len(found) > 20 * MOST_TUPLES:
            raise TooLarge
    return [(rows, binding) for rows, binding in found if passes(rule, binding, state)]


def reads(relation):
    return {name for rule in relation.rules for name, _ in rule.atoms} | {
        name for rule in relation.subsumptions for name, _ in rule.atoms[2:]}


def components(group):
    """Those of some relations that read no later ones, callees first; and whether it is cyclic."""
    reach = {relation.name: reads(relation) for relation in group}
    for _ in group:
        for names in reach.values():
            names |= {far for near in names for far in reach.get(near, ())}
    found = {tuple(other.name for other in group if other is each or (
        other.name in reach[each.name] and each.name in reach[other.name])) for each in group}
    for names in sorted(found, key=lambda names: len(reach[names[0]] | {*names})):
        yield [each for each in group if each.name in names], names[0] in reach[names[0]]


def close(pairs):
    classes = {}
    for pair in pairs:
        merged = {member for each in pair for member in classes.get(each, {each})}
        classes.update(dict.fromkeys(merged, merged))
    return {(one, other) for one, members in classes.items() for other in members}


class Evaluator:
    def __init__(self, groups):
        self.state, self.count = {}, itertools.count()
        for group in groups:
            for members, cyclic in components(group):
                self.solve(members, cyclic)

    def telling(self, rule, news):
        """How many of the rule's atoms tell one match from another."""
        parts = [term if isinstance(term, tuple) else [term] for term in rule.head]
        needed = {part for part in itertools.chain(*parts) if isinstance(part, str)}
        count = 0
        for place, (name, terms) in enumerate(rule.atoms):
            if name in news or needed & {*terms}:
                count = place + 1
            needed -= {*terms}
        return count

    def derive(self, rule, news, number):
        recursive = [place for place, (name, _) in enumerate(rule.atoms) if name in news]
        telling = self.telling(rule, news) if rule.head[0] in (COUNTER, ROUND) else None
        found = {rows[:telling]: binding
                 for rows, binding in matches(rule, self.state)
                 if (number == 0 and not recursive)
                 or any(rows[place] in news[rule.atoms[place][0]] for place in recursive)}
        return sorted(tuple(next(self.count) if term == COUNTER else number if term == ROUND
                            else value(term, found[rows]) for term in rule.head)
                      for rows in sorted(found))

    def admit(self, relation, offers, seen):
        fresh = set()
        for row in close([*offers, *seen]) if relation.is_equivalence else offers:
            if row not in seen and not any(all(row[i] == old[i] for i in domain)
                                           for domain in relation.domains for old in seen):
                seen.add(row)
                fresh.add(row)
        return fresh

    def solve(self, members, cyclic):
        state = self.state
        seen, news = ({each.name: set() for each in members} for _ in range(2))
        state.update({each.name: set() for each in members})
        for number in range(MOST_ROUNDS):
            offers = {each.name: each.facts * (number == 0) + [
                row for rule in each.rules for row in self.derive(rule, news, number)]
                for each in members}
            news = {each.name: self.admit(each, offers[each.name], seen[each.name])
                    for each in members}
            for name, rows in news.items():
                state[name] |= rows
            subsumed = {each.name: {rows[0] for rule in each.subsumptions
                                    for rows, _ in matches(rule, state) if rows[0] != rows[1]}
                        for each in members}
            for name, rows in subsumed.items():
                state[name] -= rows
            if any(len(rows) > MOST_TUPLES for rows in seen.values()):
                break
            if not any(news.values()) or (cyclic and any(
                    each.limit is not None and len(state[each.name]) >= each.limit
                    for each in members)):
                return
        raise TooLarge


class Generator:
    """`groups` are the relations, of which each reads only its own group and earlier ones."""

    def __init__(self, seed, features):
        self.rng = rng = random.Random(seed)
        self.size = rng.choice((4, 7, 12))
        edge = Relation("e", 2, self.rows(2, 2 * self.size))
        path = Relation("p", 2, rules=[Rule(("x", "y"), [("f", ("x", "y"))]),
                                       Rule(("x", "z"), [("p", ("x", "y")), ("f", ("y", "z"))])])
        self.groups = [[edge, Relation("f", 2, self.rows(2, self.size // 2 + 1)),
                        Relation("t", 3, self.rows(3, 2 * self.size)), path]]
        self.counting = None
        for number in range(rng.randint(1, 3)):
            self.add_group(number, features)

    @property
    def relations(self):
        return [relation for group in self.groups for relation in group]

    def rows(self, arity, count):
        return [tuple(self.rng.randrange(self.size) for _ in range(arity)) for _ in range(count)]

    def chance(self, share):
        return self.rng.random() < share

    def add_group(self, number, features):
        rng, lower = self.rng, self.relations
        group = [Relation(f"r{number}{letter}", rng.choice((1, 2, 2, 3)))
                 for letter in "abc"[:rng.choice((1, 1, 2, 3))]]
        self.groups.append(group)
        equates = "eqrel" in features and (len(features) == 1 or self.chance(0.3))
        for relation in group:
            relation.is_equivalence = equates and (relation is group[0] or self.chance(0.3))
            relation.arity = 2 if relation.is_equivalence else relation.arity
        for relation in group:
            relation.facts = self.rows(relation.arity, rng.choice((0, 0, 1, 4)))
            for place in range(rng.randint(1, 3)):
                relation.rules.append(self.rule(relation, lower, group if place else lower))
            rng.shuffle(relation.rules)
            if relation.is_equivalence and self.chance(0.5):
                relation.rules.append(self.congruence(rng.choice(group).name, relation, lower))
            if not equates:
                self.restrict(relation, lower, group, features)
        if "meters" in features and not equates and self.chance(0.7):
            self.add_meter(rng.choice(group))

    def terms(self, arity, variables):
        return tuple(self.rng.randrange(self.size) if self.chance(0.05) else
                     "_" if self.chance(0.12) else self.rng.choice(variables) for _ in range(arity))

    def rule(self, relation, lower, first):
        rng, bound, atoms = self.rng, [], []
        for place in range(rng.choice((1, 2, 2, 3))):
            source = rng.choice(lower if place and self.chance(0.7) else first)
            terms = list(self.terms(source.arity, [f"v{place}{i}" for i in range(6)]))
            terms[rng.randrange(source.arity)] = rng.choice(bound or ["x"])
            bound += [term for term in terms if isinstance(term, str) and term != "_"]
            atoms.append((source.name, tuple(terms)))
        rng.shuffle(atoms)
        rule = Rule((), atoms)
        if self.chance(0.2):
            rule.tests.append((rng.choice(("<", "!=", ">=")), rng.choice(bound), rng.choice(bound)))
        other = rng.choice(lower[-3:])
        if self.chance(0.2):
            rule.absent.append((other.name, self.terms(other.arity, bound)))
        elif self.chance(0.5 if other.is_equivalence else 0.15):
            aggregate = rng.choice(("count", "sum", "min", "max"))
            terms = [rng.choice((rng.choice(bound), "_")) for _ in range(other.arity - 1)]
            terms.insert(rng.randrange(other.arity), "o")
            rule.total = aggregate, other.name, tuple(terms), rng.choice((0, 2))
        heads = rng.sample([*dict.fromkeys(bound)] * relation.arity, relation.arity)
        rule.head = tuple((each, rng.choice((1, *bound)), self.size) if self.chance(0.2) else each
                          for each in heads)
        rule.head = (*rule.head[1:], "n") if rule.total else rule.head
        return rule

    def congruence(self, name, relation, lower):
        rng = self.rng
        name = name if any(each.name == name and each.arity == 2 for each in self.groups[-1]) \
            else relation.name
        left, right = (rng.choice([each for each in lower if each.arity > 1]) for _ in range(2))
        right = rng.choice((left, right))
        atoms = [(name, ("a", "b")), (left.name, ("x", "a", "k")[:left.arity]),
                 (right.name, ("y", "b", "k")[:right.arity])]
        rng.shuffle(atoms)
        return Rule(("x", "y"), atoms, [("!=", "x", "y")] * self.chance(0.2))

    def restrict(self, relation, lower, group, features):
        rng = self.rng
        if "choice" in features and self.chance(0.6):
            relation.domains = [sorted(rng.sample(range(relation.arity), rng.randint(1, 2)
                                                  if relation.arity > 2 else 1))
                                for _ in range(rng.randint(1, 2))]
        if "limit" in features and self.chance(0.6):
            relation.limit = rng.choice((0, 3, 8, 15, 30, 1000))
        if "subsumption" in features:
            relation.subsumptions = [self.subsumption(relation, lower + group)
                                     for _ in range(rng.choice((0, 1, 1, 2)))]

    def subsumption(self, relation, others):
        rng = self.rng
        lesser, greater = ([f"{letter}{i}" for i in range(relation.arity)] for letter in "lg")
        compared, *rest = rng.sample(range(relation.arity), relation.arity)
        sides = rng.sample((lesser[compared], greater[compared]), 2)
        rule = Rule((), [], [(rng.choice(("<", "<", "<=", ">", ">=")), *sides)])
        for i in rest:
            if self.chance(0.5):
                greater[i] = lesser[i]
            elif self.chance(0.4):
                rule.tests.append((rng.choice(("=", "=", "<=")), lesser[i], greater[i]))
            else:
                lesser[i] = greater[i] = "_"
        rule.atoms = [(relation.name, tuple(lesser)), (relation.name, tuple(greater))]
        if self.chance(0.2):
            other = rng.choice(others)
            rule.atoms.append((other.name, self.terms(other.arity, sides)))
        return rule

    def add_meter(self, relation):
        """Each relation that counts reads the one before, which settles their order."""
        rule = self.rng.choice(relation.rules)
        meter = self.rng.choice((COUNTER, COUNTER, ROUND))
        if rule.total:
            return
        rule.head = (meter, *rule.head[1:])
        if meter == COUNTER and self.counting:
            terms = ("x",) * self.counting.arity
            relation.rules.append(Rule(("x",) * relation.arity, [(self.counting.name, terms)]))
        self.counting = relation if meter == COUNTER else self.counting
