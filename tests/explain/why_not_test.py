"""Reasons for a failure are checked against a model that is computed here."""

import itertools
import json
import operator
import random
import re
import unittest

from explain_support import CASES, STRATEGIES, Drawing, run

DOMAIN = range(4)
ARITIES = {"e": 2, "f": 2, "g": 3, "u": 1, "p": 2, "q": 2, "z": 0, "r": 1, "s": 2, "t": 2}
BASE = "efgu"
STRATA = ["pqz", "rs", "t"]
COMPARISONS = {"<": operator.lt, "!=": operator.ne, ">=": operator.ge}
RECURSIONS = ["edge(X, Z), path(Z, Y)", "path(X, Z), edge(Z, Y)", "path(X, Z), path(Z, Y)"]


def why_not(program, query, *arguments, strategy="auto"):
    return json.loads(run(program, "--why-not", "--format=json", *arguments, query,
                          strategy=strategy))


def causes(report):
    return [report["steps"][cause]["text"] for cause in report["causes"]]


def is_variable(term):
    return isinstance(term, str) and term != "_"


def is_atom(literal):
    return literal[0] in ARITIES


def terms(literal):
    return literal[2:] if literal[0] == "not" else literal[1:]


def text(literal):
    """A literal is an atom, ("not", *atom), (comparison, left, right) or ("+", sum, left)."""
    name, *rest = literal
    if name == "not":
        return "not " + text(rest)
    if name == "+":
        return f"{rest[0]} = {rest[1]} + 1"
    if name in COMPARISONS:
        return f"{rest[0]} {name} {rest[1]}"
    return name + (f"({', '.join(map(str, rest))})" if rest else "")


def random_atom(chance, names, choices):
    name = chance.choice(names)
    return (name, *(chance.choice(choices) for _ in range(ARITIES[name])))


def random_rule(chance, name):
    """Atoms come first, as the compiler keeps them. Sums stay outside recursion."""
    stratum = next(i for i, names in enumerate(STRATA) if name in names)
    lower = BASE + "".join(STRATA[:stratum])
    own = "" if name == "t" else STRATA[stratum]
    choices = list("XYZW" * 4) + ["_", chance.choice(DOMAIN)]
    body = [random_atom(chance, lower + own, choices) for _ in range(chance.randint(1, 4))]
    bound = [term for atom in body for term in atom[1:] if term != "_"] or [0]
    if name == "t":
        body.append(("+", "N", chance.choice(bound)))
        bound += ["N"] * 3
    if chance.random() < 0.3:
        body.append(("not", *random_atom(chance, lower, bound + ["_"])))
    if chance.random() < 0.3:
        body.append((chance.choice(list(COMPARISONS)), chance.choice(bound), chance.choice(bound)))
    return random_atom(chance, name, bound), body


def program_text(facts, rules):
    """Rule number n stands on line n + 1."""
    lines = [f"{text(head)} :- {', '.join(map(text, body))}" for head, body in rules]
    return "".join(line + ".\n" for line in lines + [text(fact) for fact in facts])


def match(pattern, values, binding):
    """The binding extended so that the terms are the values, of which None is any; or None."""
    binding = dict(binding)
    for term, value in zip(pattern, values):
        if value is not None and term != "_":
            if (binding.setdefault(term, value) if is_variable(term) else term) != value:
                return None
    return binding


def is_ready(literal, known):
    needed = () if is_atom(literal) else literal[2:] if literal[0] == "+" else terms(literal)
    return all(term in known for term in needed if is_variable(term))


def solutions(literal, binding, model):
    if is_atom(literal):
        found = (match(literal[1:], atom[1:], binding) for atom in model if atom[0] == literal[0])
        return [extended for extended in found if extended is not None]
    if literal[0] == "not":
        return [] if solutions(literal[1:], binding, model) else [binding]
    left, right = (binding.get(term, term) for term in literal[1:])
    if literal[0] == "+":
        return [found for found in [match(literal[1:2], [right + 1], binding)] if found is not None]
    return [binding] if COMPARISONS[literal[0]](left, right) else []


def least_model(facts, rules):
    model = set(facts)
    for names in STRATA:
        size = -1
        while size != len(model):
            size = len(model)
            for head, body in (rule for rule in rules if rule[0][0] in names):
                bindings = [{}]
                for literal in body:
                    bindings = [found for old in bindings
                                for found in solutions(literal, old, model)]
                model |= {(head[0], *(found.get(term, term) for term in head[1:]))
                          for found in bindings}
    return model


def is_linked(literal, known):
    return any(term in known or isinstance(term, int) for term in terms(literal))


def most_that_hold(body, start, model):
    """Tries every order and every value. An atom of several columns needs a known one, unless no
    value of the head could ever reach it."""
    known, islands = set(start), set(range(len(body)))
    for _, index in itertools.product(body, range(len(body))):
        literal = body[index]
        if is_ready(literal, known) and (not is_atom(literal) or is_linked(literal, known)):
            known.update(filter(is_variable, terms(literal)))
            islands.discard(index)
    level, count = {(frozenset(), frozenset(start.items()))}, -1
    while level:
        count += 1
        level = {(held | {index}, frozenset(found.items()))
                 for held, binding in level for index, literal in enumerate(body)
                 if index not in held and is_ready(literal, dict(binding))
                 and (not is_atom(literal) or len(literal) <= 2 or index in islands
                      or is_linked(literal, dict(binding)))
                 for found in solutions(literal, dict(binding), model)}
    return count


def values_of(step):
    return [None if isinstance(value, dict) else value for value in step["arguments"]]


def pattern_of(step):
    return (step["predicate"], *(f"V{value['any']}" if isinstance(value, dict) else value
                                 for value in step["arguments"]))


def holds(step):
    return "truth" not in step and step["kind"] != "untried"


def outline(report):
    """What each absent tuple is explained by, whatever the order of the bodies."""
    steps = report["steps"]
    return {pattern_of(step): [(steps[rule]["line"], steps[rule].get("note"),
                                sorted(steps[part]["text"] for part in steps[rule]["children"]))
                               for rule in step["children"]]
            for step in steps if step["kind"] == "absent"}


class RandomFailures(unittest.TestCase):
    def check_attempt(self, parts, body, start, model):
        self.assertEqual(len(parts), len(body))
        binding = start
        for part, literal in zip(parts, body):
            if holds(part) and is_atom(literal):
                self.assertIn(pattern_of(part), model)
                self.assertEqual(part["predicate"], literal[0])
                binding = match(literal[1:], part["arguments"], binding)
            elif holds(part) and literal[0] == "+":
                binding = match(literal[1:], map(int, re.findall(r"\d+", part["text"])), binding)
            self.assertIsNotNone(binding)
        for part, literal in zip(parts, body):
            if part["kind"] == "untried":
                continue
            self.assertEqual(bool(solutions(literal, binding, model)), holds(part), part)
            if is_atom(literal) and not holds(part):
                self.assertEqual(values_of(part), [
                    term if isinstance(term, int) else binding.get(term) for term in literal[1:]])
            elif not is_atom(literal):
                self.assertEqual(part["text"], text([binding.get(term, term) for term in literal]))
        self.assertEqual(sum(map(holds, parts)), most_that_hold(body, start, model))

    def check_absent(self, step, steps, rules, model):
        listed = {steps[child]["line"]: steps[child] for child in step["children"]}
        self.assertEqual(sorted(listed), [line for line, (head, _) in enumerate(rules, 1)
                                          if head[0] == step["predicate"]])
        if len(set(filter(is_variable, pattern_of(step)[1:]))) < values_of(step).count(None):
            return  # Columns that must be equal add equations to the body.
        for line, attempt in listed.items():
            head, body = rules[line - 1]
            start = match(head[1:], values_of(step), {})
            self.assertEqual(attempt["kind"], "mismatch" if start is None else "attempt")
            if start is not None:
                self.check_attempt([steps[part] for part in attempt["children"]], body, start,
                                   model)

    def check_report(self, report, goal, rules, model):
        steps = report["steps"]
        self.assertEqual((report["truth"], report["cut"], report["exhaustive"]),
                         ("false", False, True))
        self.assertEqual([pattern_of(steps[root]) for root in report["children"]], [goal])
        self.assertEqual({steps[cause]["truth"] for cause in report["causes"]}, {"false"})
        for step in steps:
            self.assertNotEqual(step.get("note"), "not_followed")
            if step["kind"] in ("absent", "missing"):
                self.assertFalse(solutions(pattern_of(step), {}, model), step)
                self.assertEqual(step["kind"] == "missing", step["predicate"] in BASE)
            elif "predicate" in step:
                self.assertIn(pattern_of(step), model)
            if step["kind"] == "absent":
                self.check_absent(step, steps, rules, model)
            if step["kind"] == "negation":
                self.assertEqual(len(step["children"]), 0 if holds(step) else 1)

    def test_true_false_closest_and_complete(self):
        seen = set()
        for seed in range(30):
            chance = random.Random(seed)
            facts = sorted({random_atom(chance, names, DOMAIN) for names in [*BASE] + [BASE] * 12})
            rules = [random_rule(chance, name) for name in "pppqqzrrsstt"]
            program, model = program_text(facts, rules), least_model(facts, rules)
            shuffled = [(head, chance.sample(body, len(body))) for head, body in rules]
            goals = [random_atom(chance, name, DOMAIN) for name in "pst"]
            for goal in (goal for goal in goals if goal not in model):
                with self.subTest(seed=seed, goal=goal, program=program):
                    reports = [why_not(program, text(goal), "--graph-limit=0", strategy=strategy)
                               for strategy in ("bes", ["tabled", "seminaive", "naive"][seed % 3])]
                    self.check_report(reports[0], goal, rules, model)
                    self.assertEqual(*reports)
                    self.assertEqual(outline(reports[0]), outline(
                        why_not(program_text(facts, shuffled), text(goal), "--graph-limit=0")))
                    seen |= {step.get("note", step["kind"]) for step in reports[0]["steps"]}
        self.assertLessEqual({"circular", "no_rule", "other_value", "mismatch", "untried", "holds",
                              "negation", "condition", "rule"}, seen)


def paths(recursion, edges):
    return (f"path(X, Y) :- edge(X, Y).\npath(X, Y) :- {recursion}.\n"
            + "".join(f"edge{edge}.\n" for edge in edges))


class MissingLinks(unittest.TestCase):
    def test_the_gap_in_a_chain_is_named(self):
        chance = random.Random(1)
        cases = [(5, gap) for gap in range(5)] + [(120, 70)]
        for recursion, (length, gap) in itertools.product(RECURSIONS, cases):
            nodes = chance.sample(range(length + 1), length + 1)
            edges = list(zip(nodes, nodes[1:]))
            missing = edges.pop(gap)
            with self.subTest(recursion=recursion, nodes=nodes, gap=gap):
                report = why_not(paths(recursion, edges), f"path({nodes[0]}, {nodes[-1]})")
                self.assertEqual(causes(report), [f"edge{missing}"])

    def test_among_cycles_the_named_edge_mends_the_path(self):
        for recursion, seed in itertools.product(RECURSIONS, range(6)):
            chance = random.Random(seed)
            edges = [(side + chance.randrange(8), side + chance.randrange(8))
                     for side in (0, 10) for _ in range(14)]
            program = paths(recursion, edges)
            cause, = causes(why_not(program, "path(0, 10)"))
            self.assertEqual(run(f"{program}{cause}.\n", "path(0, 10)"), b"true\n")

    def test_a_set_given_to_a_rule_set_is_facts(self):
        for strategy in STRATEGIES:
            report = why_not(CASES / "rule_set.oodl", "from(1, 4)", strategy=strategy)
            self.assertEqual(causes(report), ["edge(2, 3)"])
            self.assertEqual({step["text"]: step["kind"] for step in report["steps"]
                              if step.get("predicate") == "edge"},
                             {"edge(1, 2)": "fact", "edge(1, 4)": "missing",
                              "edge(2, 4)": "missing", "edge(2, 3)": "missing"})

    def test_a_ring_is_not_walked(self):
        ring = [(node, (node + 1) % 500) for node in range(500)]
        report = why_not(paths(RECURSIONS[0], ring + [(600, 601)]), "path(0, 601)")
        self.assertEqual(causes(report), ["edge(0, 600)"])
        self.assertLess(len(report["steps"]), 20)

    def test_the_cause_of_a_deep_failure_survives_the_cut(self):
        edges = [(node, node + 1) for node in range(40_000) if node != 30_000]
        report = why_not(paths(RECURSIONS[0], edges), "path(0, 40000)", "--graph-limit=50")
        self.assertEqual((causes(report), report["cut"], len(report["steps"])),
                         (["edge(30000, 30001)"], True, 50))


class Limits(unittest.TestCase):
    def test_past_the_budget_what_fails_is_still_false(self):
        """No way through six layers of 30 nodes ends at the goal, or next to it."""
        program = ("goal :- start(A), step(A, B), step(B, C), step(C, D), step(D, E), step(E, F),"
                   " F < 0, F > 999.\nstart(0).\n")
        program += "".join(f"step({layer * 30 + old}, {layer * 30 + 30 + new}).\n"
                           for layer in range(5) for old in range(30) for new in range(30))
        report = why_not(program, "goal")
        self.assertEqual((causes(report), report["exhaustive"]), (["150 < 0", "150 > 999"], False))

    def test_a_very_long_body(self):
        body = ", ".join(f"e(X{i}, X{i + 1})" for i in range(3000))
        report = why_not(f"e(1, 1). u(2).\np(X0) :- {body}, u(X3000).\n", "p(1)")
        self.assertEqual(causes(report), ["u(1)"])


class Pictures(unittest.TestCase):
    def test_the_graph_has_the_steps_and_names_the_cause(self):
        drawing = Drawing(run("p(X) :- e(X), f(X), not g(X).\ne(1). g(1). f(2).\n", "--why-not",
                              "--graph=proof", "p(1)"))
        rule = next(title for title in drawing.titles if title.startswith("rule"))
        self.assertEqual([edge[:2] for edge in drawing.edges], [
            ("not g(1)", "g(1)"), ("p(1)", rule), (rule, "e(1)"), (rule, "f(1)"),
            (rule, "not g(1)")])
        self.assertEqual(drawing.notes["f(1)"], ["missing fact"])
        self.assertEqual(drawing.caption,
                         "closest cause: f(1) [missing fact] and: not g(1) [false]")

    def test_text_stays_text(self):
        program, query = "p(X) :- e(X).\ne(1).\n", r'p("<b>&\"\\N]")'
        drawing = Drawing(run(program, "--why-not", "--graph=proof", query))
        self.assertIn("e" + query[1:], drawing.titles)
        self.assertEqual(drawing.caption, f"closest cause: e{query[1:]} [missing fact]")
        report = why_not(program, query)
        self.assertEqual(report["steps"][report["causes"][0]]["arguments"], ['<b>&"\\N]'])
