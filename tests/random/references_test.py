"""Every strategy agrees with evaluators that share no code with ooddl."""
import shutil
import unittest

import hierarchies
import peers
from agreement import AgreementTest
from general import programs_with


class References(AgreementTest):
    @unittest.skipUnless(shutil.which("swipl"), "install swi-prolog-nox")
    def test_negative_cycles_against_swi_prolog(self):
        self.check(programs_with(negative_cycles=True, portable=True), 12, peers.swi_prolog)

    @unittest.skipUnless(shutil.which("clingo"), "install gringo")
    def test_aggregates_against_clingo(self):
        self.check(programs_with(aggregates=True, arithmetic=True, portable=True), 12, peers.clingo)

    def test_recursion_through_aggregates(self):
        self.check(hierarchies.generate, 6, hierarchies.reference)
