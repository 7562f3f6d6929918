"""Proofs of seeded random programs are valid, of least height, and the same under each strategy."""

import itertools
import random
import unittest

from explain_support import STRATEGIES, heights, run, tuple_of, why

DOMAIN = range(5)
ARITIES = {"e": 2, "f": 2, "u": 1, "p": 2, "q": 2, "z": 0, "r": 1, "s": 2}
BASE, LOWER, UPPER = "efu", "pqz", "rs"


def text(atom):
    return atom[0] + (f"({', '.join(map(str, atom[1:]))})" if atom[1:] else "")


def random_atom(chance, names, terms):
    name = chance.choice(names)
    return (name, *(chance.choice(terms) for _ in range(ARITIES[name])))


def random_rule(chance, name):
    """A head, positive atoms and negated atoms."""
    lower = BASE if name in LOWER else BASE + LOWER
    own = LOWER if name in LOWER else UPPER
    terms = list("XYZ" * 5) + ["_", chance.choice(DOMAIN)]
    body = [random_atom(chance, lower + own * 2, terms) for _ in range(chance.randint(1, 3))]
    bound = [term for atom in body for term in atom[1:] if term != "_"] or [0]
    negated = [random_atom(chance, lower, bound + ["_"])] if chance.random() < 0.2 else []
    return random_atom(chance, name, bound), body, negated


def random_program(chance):
    facts = {random_atom(chance, BASE, DOMAIN) for _ in range(12)}
    facts |= {("e", 0, 1), ("f", 1, 2), ("u", 3), random_atom(chance, "pqrs", DOMAIN)}
    rules = [(("p", "X", "Y"), [("e", "X", "Y")], []),
             (("q", "X", "Y"), [("p", "X", "Y")], []),
             (("p", "X", "Y"),
              [(chance.choice("qe"), "X", "Z"), (chance.choice("pf"), "Z", "Y")], [])]
    rules += [random_rule(chance, name) for name in "pqzrrsss"]
    chance.shuffle(rules)
    return sorted(facts), rules


def program_text(facts, rules):
    """Rule number n stands on line n + 1."""
    lines = [f"{text(head)} :- {', '.join(map(text, body))}"
             + "".join(", not " + text(atom) for atom in negated)
             for head, body, negated in rules]
    return "".join(line + ".\n" for line in lines + [text(fact) for fact in facts])


def ground(atom, binding):
    return (atom[0], *(binding.get(term, term) for term in atom[1:]))


def matches(pattern, atom):
    return all(wanted in ("_", value) for wanted, value in zip(pattern, atom))


def instances(rule):
    head, body, negated = rule
    for values in itertools.product(DOMAIN, repeat=3):
        binding = dict(zip("XYZ", values))
        yield (ground(head, binding), [ground(atom, binding) for atom in body],
               [ground(atom, binding) for atom in negated])


def with_wildcards(atoms):
    return {(atom[0], *terms) for atom in atoms
            for terms in itertools.product(*((value, "_") for value in atom[1:]))}


def least_heights(facts, rules, denied):
    """The round in which each atom first follows. Negations are checked against `denied`."""
    found = dict.fromkeys(facts, 0)
    usable = [(head, body) for rule in rules for head, body, negated in instances(rule)
              if not any(atom in denied for atom in negated)]
    for height in itertools.count(1):
        known = with_wildcards(found)
        new = {head for head, body in usable if head not in found and known.issuperset(body)}
        if not new:
            return found
        found.update(dict.fromkeys(new, height))


def reference(facts, rules):
    lower = least_heights(facts, [rule for rule in rules if rule[0][0] in LOWER],
                          with_wildcards(facts))
    return least_heights(facts, rules, with_wildcards(lower))


class RandomProofs(unittest.TestCase):
    def check_step(self, step, steps, facts, rules, model):
        if step["kind"] == "fact":
            self.assertEqual(facts[step["line"] - len(rules) - 1], tuple_of(step))
        if step["kind"] != "rule":
            return
        children = [steps[child] for child in step["children"]]
        atoms = [tuple_of(child) for child in children if child["kind"] != "negation"]
        denials = [child["text"] for child in children if child["kind"] == "negation"]
        self.assertTrue(any(
            head == tuple_of(step) and len(body) == len(atoms) and all(map(matches, body, atoms))
            and denials == ["not " + text(atom) for atom in negated]
            and not any(matches(atom, true) for atom in negated for true in model)
            for head, body, negated in instances(rules[step["line"] - 1])), step)

    def check_proof(self, proof, name, facts, rules, model):
        steps = proof["steps"]
        height = heights(steps)
        roots = [steps[answer["children"][0]] for answer in proof["answers"]]
        self.assertEqual([tuple_of(root) for root in roots],
                         sorted(atom for atom in model if atom[0] == name))
        for answer, root in zip(proof["answers"], roots):
            self.assertEqual((answer["height"], answer["least"]), (model[tuple_of(root)], True))
        tuples = [step for step in steps if "predicate" in step]
        self.assertEqual(len(tuples), len(set(map(tuple_of, tuples))))
        for step in tuples:
            self.assertEqual(height[step["id"]], model[tuple_of(step)], step)
            self.check_step(step, steps, facts, rules, model)

    def test_valid_and_least(self):
        tallest = 0
        for seed in range(25):
            facts, rules = random_program(random.Random(seed))
            program, model = program_text(facts, rules), reference(facts, rules)
            tallest = max(tallest, *model.values())
            for name in "qs":
                with self.subTest(seed=seed, name=name, program=program):
                    proofs = [why(program, f"{name}(A, B)", strategy=strategy)
                              for strategy in STRATEGIES + ["naive"]]
                    self.check_proof(proofs[0], name, facts, rules, model)
                    self.assertEqual(proofs, proofs[:1] * len(proofs))
        self.assertGreater(tallest, 6)


def random_edges(chance, nodes, count):
    return sorted({(chance.randrange(nodes), chance.randrange(nodes)) for _ in range(count)})


class BeyondHornClauses(unittest.TestCase):
    def test_a_distance_is_proved_by_a_shortest_route(self):
        for seed, strategy in itertools.product(range(8), STRATEGIES):
            chance = random.Random(seed)
            roads = [("road", *edge, chance.randrange(4)) for edge in random_edges(chance, 12, 40)]
            distance = {0: 0}
            for _, (_, start, end, length) in itertools.product(range(12), roads):
                if start in distance and distance[start] + length < distance.get(end, 99):
                    distance[end] = distance[start] + length
            program = "dist(0; min 0). dist(Y; D + W) :- dist(X; D), road(X, Y, W).\n"
            proof = why(program + "".join(text(road) + ".\n" for road in roads), "dist(X; D)",
                        strategy=strategy)
            steps = proof["steps"]
            heights(steps)
            self.assertEqual({step["arguments"][0]: step["arguments"][1] for step in steps
                              if step.get("predicate") == "dist"}, distance)
            for step in steps:
                if step["kind"] == "rule":
                    (_, start, so_far), road = (tuple_of(steps[i]) for i in step["children"][:2])
                    end, total = step["arguments"]
                    self.assertIn(road, roads)
                    self.assertEqual(road, ("road", start, end, total - so_far))

    def test_a_union_on_a_cycle_is_traced_to_its_facts(self):
        joins = 0
        for seed, strategy in itertools.product(range(8), STRATEGIES):
            links = random_edges(random.Random(seed), 7, 14)
            program = ("seen(X; union {X}) :- link(X, _).\n"
                       "seen(Y; S) :- seen(X; S), link(X, Y).\n")
            steps = why(program + "".join(f"link{link}.\n" for link in links), "seen(X; S)",
                        strategy=strategy)["steps"]
            heights(steps)
            for step in steps:
                parts = [steps[child]["arguments"] for child in step["children"]]
                key, value = step["arguments"]
                if step["kind"] == "join":
                    joins += 1
                    self.assertEqual({part[0] for part in parts}, {key})
                    self.assertEqual({item for part in parts for item in part[1]["set"]},
                                     set(value["set"]))
                elif step["kind"] == "fact":
                    self.assertIn((key, value), links)
                elif step["line"] == 1:
                    self.assertEqual((value, parts[0][0]), ({"set": [key]}, key))
                else:
                    self.assertEqual((parts[0][1], parts[1]), (value, [parts[0][0], key]))
        self.assertGreater(joins, 20)

    def test_an_undefined_answer_leads_to_a_negative_loop(self):
        undefined = 0
        for seed, strategy in itertools.product(range(8), set(STRATEGIES) - {"seminaive"}):
            moves = random_edges(random.Random(seed), 12, 20)
            proof = why("win(X) :- move(X, Y), not win(Y).\n"
                        + "".join(f"move{move}.\n" for move in moves), "win(X)", strategy=strategy)
            steps = proof["steps"]
            for answer in proof["answers"]:
                path = answer["children"]
                while answer["truth"] == "undefined" and path[-1] not in path[:-1]:
                    undefined += 1
                    move, denial = (steps[child] for child in steps[path[-1]]["children"])
                    path += denial["children"]
                    self.assertEqual(steps[path[-1]]["truth"], "undefined")
                    self.assertEqual([steps[i]["arguments"][0] for i in path[-2:]],
                                     move["arguments"])
        self.assertGreater(undefined, 20)


class Methods(unittest.TestCase):
    PROGRAM = """
def halves(n: Int): Set[Int] = if (n % 2 == 0) Set(n / 2) else Set()
def both(x: Any, y: Any): Set[Int] = (x, y) match
  case (a: Int, b: Int) => for (half <- halves(100 / a)) yield half + b
  case _ => Set(0)
"""

    def texts(self, query):
        return [step["text"] for step in why(self.PROGRAM, query)["steps"]]

    def test_a_method_that_gives_a_set_shows_once(self):
        self.assertCountEqual(self.texts("both(10, 1, R)"),
                              ["both(10, 1, 6)", "10 = 100 / 10", "halves(10, 5)", "6 = 5 + 1",
                               "0 = 10 rem 2", "5 = 10 / 2"])

    def test_the_numbers_of_classes_do_not_show(self):
        for arguments in ("a, 1", "1, a"):
            self.assertEqual(self.texts(f"both({arguments}, R)"), [f"both({arguments}, 0)"])


class Scale(unittest.TestCase):
    def test_a_deep_proof_has_short_lines(self):
        depth = 100_000
        program = (f"next(X, Y) :- X = range(0, {depth}), Y = X + 1.\n"
                   "reach(0). reach(Y) :- X = Y - 1, next(X, Y), reach(X).\n")
        lines = run(program, "--why", "--graph-limit=0", f"reach({depth})").decode().splitlines()
        self.assertEqual(lines[0], "true")
        self.assertEqual(sum("reach(" in line and "[see" not in line for line in lines), depth + 1)
        self.assertLess(max(map(len, lines)), 150)

    def test_every_pass_of_a_long_loop_shows(self):
        program = ("def square(n: Int): Int = n * n\n"
                   "def total(n: Int): Int = {\n"
                   "  var i = 0; var sum = 0\n"
                   "  while (i < n) { sum = sum + square(i); i = i + 1 }\n"
                   "  sum\n}\n")
        steps = why(program, "total(10000, S)")["steps"]
        calls = [steps[child] for child in steps[0]["children"] if steps[child]["kind"] == "rule"]
        self.assertEqual(list(map(tuple_of, calls)), [("square", i, i * i) for i in range(10000)])

    def test_more_variables_than_a_predicate_has_columns(self):
        body = ", ".join(f"e(X{i}, X{i + 1})" for i in range(3))
        wide = ", ".join(f"w({', '.join(f'Y{i}_{j}' for j in range(100))})" for i in range(3))
        program = f"e(1, 2). e(2, 1). w{tuple(range(100))}.\np(X0) :- {wide}, {body}.\n"
        steps = why(program, "p(1)")["steps"]
        self.assertEqual([tuple_of(steps[child]) for child in steps[0]["children"]],
                         [("w", *range(100))] * 3 + [("e", 1, 2), ("e", 2, 1), ("e", 1, 2)])

    def test_past_the_budget_the_proof_is_valid_and_says_so(self):
        size = 250
        program = "path(X, Y) :- edge(X, Y).\npath(X, Y) :- path(X, Z), path(Z, Y).\n"
        program += "".join(f"edge({i}, {i + 1}).\n" for i in range(size))
        proofs = [why(program, f"path(0, {size})", strategy=name) for name in STRATEGIES[:2]]
        self.assertEqual(proofs[0], proofs[-1])
        steps = proofs[0]["steps"]
        self.assertFalse(proofs[0]["answers"][0]["least"])
        self.assertEqual(heights(steps)[0], proofs[0]["answers"][0]["height"])
        for step in steps:
            parts = [steps[child]["arguments"] for child in step["children"]]
            if len(parts) == 2:
                self.assertEqual((parts[0][1], [parts[0][0], parts[1][1]]),
                                 (parts[1][0], step["arguments"]))
            else:
                self.assertEqual(parts or [step["arguments"]],
                                 [[step["arguments"][0], step["arguments"][0] + 1]])
