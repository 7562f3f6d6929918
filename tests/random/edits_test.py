"""After any edits, every strategy answers as a fresh evaluation does."""
import dataclasses
import functools
import random

import classics
import hierarchies
import k_update
import lattices
import links
import recursion
from agreement import naive_reference
from edits import EditTest
from general import any_mix, programs_with
from programs import Predicate, Program, drawing_from, make_rule


class Edits(EditTest):
    def test_stratified(self):
        self.check(programs_with(), 4)

    def test_terms_and_arithmetic(self):
        self.check(programs_with(terms=True, arithmetic=True), 2)

    def test_input_columns(self):
        self.check(programs_with(inputs=True, arithmetic=True), 2)

    def test_large_domains(self):
        self.check(programs_with(large=True), 1)

    def test_aggregates(self):
        self.check(programs_with(aggregates=True, inputs=True), 3)

    def test_negative_cycles(self):
        self.check(programs_with(negative_cycles=True, inputs=True), 3)

    def test_features_together(self):
        self.check(any_mix, 2)

    def test_ranges_and_computed_keys(self):
        self.check(links.generate, 2)
        self.check(links.generate_searches, 2)

    def test_shapes_of_recursion(self):
        self.check(recursion.small, 5)

    def test_recursion_on_dense_graphs(self):
        self.check(recursion.dense, 8)

    def test_recursion_on_large_graphs(self):
        self.check(functools.partial(recursion.large, sizes=(30, 40, 70)), 2)

    def test_lattices(self):
        self.check(functools.partial(lattices.generate, largest=12), 12)

    def test_the_k_update_analysis(self):
        self.check(k_update.generate, 10, k_update.reference)

    def test_recursion_through_aggregates(self):
        self.strategies = [name for name in self.strategies if name != "naive"]
        self.check(hierarchies.generate, 2, hierarchies.reference)

    def test_classics(self):
        self.check(classics.rules, 6)

    def test_oodl(self):
        self.check(classics.oodl, 4, classics.reference)

    def test_souffle(self):
        self.check(classics.souffle, 3, classics.reference)

    def test_a_disagreement_is_found_and_shrunk(self):
        edge, sink = Predicate("edge", 2), Predicate("sink", 1)
        rng = random.Random(0)
        program = Program([edge, sink], editable={edge: drawing_from(range(9), range(9))})
        program.add_facts(edge, [(1, 2), (2, 3), (3, 4)])
        program.rules = [make_rule(rng, sink, ["X"], ["edge(_, X)", "not edge(X, _)"])]

        def ignoring_additions(edited, queries):
            facts = [fact for fact in edited.facts if fact in program.facts]
            return naive_reference(dataclasses.replace(edited, facts=facts), queries)

        with self.assertRaises(AssertionError) as raised:
            self.check_program(rng, program, ignoring_additions)
        self.assertRegex(str(raised.exception), r"<<'END'\n\+edge\(\d, \d\)\.\n[^\n]+\nEND\n")
