"""Every strategy agrees with evaluators that share no code with ooddl."""
import dataclasses
import random
import re
import shutil
import unittest

import hierarchies
import k_update
import peers
from agreement import AgreementTest, naive_reference
from general import programs_with
from programs import Predicate, Program, make_rule


class References(AgreementTest):
    @unittest.skipUnless(shutil.which("swipl"), "install swi-prolog-nox")
    def test_negative_cycles_against_swi_prolog(self):
        self.check(programs_with(negative_cycles=True, portable=True, most_columns=3), 12,
                   peers.swi_prolog)

    @unittest.skipUnless(shutil.which("clingo"), "install gringo")
    def test_aggregates_against_clingo(self):
        self.check(programs_with(aggregates=True, arithmetic=True, portable=True), 12, peers.clingo)

    def test_recursion_through_aggregates(self):
        self.check(hierarchies.generate, 6, hierarchies.reference)

    def test_the_k_update_analysis(self):
        self.check(k_update.generate, 4, k_update.reference)

    def test_a_disagreement_is_found_and_shrunk(self):
        def ignoring_negation(program, queries):
            rules = [rule for rule in program.rules if "not " not in str(rule)]
            return naive_reference(dataclasses.replace(program, rules=rules), queries)

        edge, sink = Predicate("edge", 2), Predicate("sink", 1)
        rng = random.Random(0)
        program = Program([edge, sink])
        program.add_facts(edge, [(1, 2), (2, 3), (3, 4)])
        program.rules = [make_rule(rng, sink, ["X"], ["edge(_, X)", "not edge(X, _)", "X > 0"])]
        with self.assertRaises(AssertionError) as raised:
            self.check_program(rng, program, ignoring_negation)
        self.assertNotIn(" > 0", str(raised.exception))
        self.assertEqual(len(re.findall(r"(?m)^\S+\(\d, \d\)\.$", str(raised.exception))), 1)
