"""Every strategy agrees with the naive evaluator on random programs."""
import contexts
import lattices
import links
import recursion
from agreement import AgreementTest
from general import any_mix, programs_with


class Rules(AgreementTest):
    def test_stratified(self):
        self.check(programs_with(), 12)

    def test_terms_and_arithmetic(self):
        self.check(programs_with(terms=True, arithmetic=True), 6)

    def test_input_columns(self):
        self.check(programs_with(inputs=True, arithmetic=True), 6)

    def test_large_domains(self):
        self.check(programs_with(large=True), 6)

    def test_aggregates(self):
        self.check(programs_with(aggregates=True, inputs=True), 6)

    def test_negative_cycles(self):
        self.check(programs_with(negative_cycles=True, inputs=True), 6)

    def test_features_together(self):
        self.check(any_mix, 6)

    def test_ranges_and_computed_keys(self):
        self.check(links.generate, 6)

    def test_searches_of_ranges(self):
        self.check(links.generate_searches, 12)

    def test_objects_with_contexts(self):
        self.check(contexts.generate, 12)

    def test_shapes_of_recursion(self):
        self.check(recursion.small, 20)

    def test_recursion_on_large_graphs(self):
        self.check(recursion.large, 4)

    def test_lattices(self):
        self.check(lattices.generate, 12)
