"""Plug-ins that are built outside the tree, against a copy of the public headers."""

import os
import shutil
import signal
import subprocess

from support import GRAPH, ROOT, CommandTest

# Answers every goal with the facts of its predicate, last first.
SOURCE = """
#include <stdio.h>
#include <unistd.h>
#include <ooddl_strategy.h>

static void *open_session(ooddl_host *host) { return host; }
static void close_session(void *session) { fputs("closed", stderr); }

static void solve(void *session, const ooddl_goal *goal, ooddl_sink *sink) {
    ooddl_rows rows = ((ooddl_host *)session)->facts(session, goal->predicate);
    while (rows.count--)
        sink->answer(sink, rows.values + rows.count * goal->predicate->arity, OODDL_TRUE);
}

static const ooddl_strategy strategy = {
    .version = OODDL_STRATEGY_VERSION, .name = "facts", .description = "ignores rules",
    .open = open_session, .solve = solve, .close = close_session, CHANGES};

const ooddl_strategy *ooddl_plugin(void) { return &strategy; }
"""


class PluginTest(CommandTest):
    def build(self, changes="", source=SOURCE):
        shutil.copytree(ROOT / "include", self.folder / "include", dirs_exist_ok=True)
        self.write("mine.c", source.replace("CHANGES", changes))
        subprocess.run(["cc", "-w", "-shared", "-fPIC", "-Iinclude", "mine.c", "-o", "mine.so"],
                       cwd=self.folder, check=True)

    def refusal(self):
        message = self.error(1, "--plugin=mine.so", "cyclic", GRAPH)
        self.assertIn("cannot load plug-in mine.so: ", message)
        return message

    def test_a_plug_in_answers_under_its_name(self):
        self.build()
        call = ["--strategy=facts", "--plugin=mine.so", "--plugin=./mine.so", GRAPH]
        self.assertEqual(self.finish(self.start("edge(X, Y)", "--limit=2", *call), 0),
                         (b"X = a, Y = b\nX = b, Y = c\n", "closed"))
        self.assertEqual(self.finish(self.start("path(X, Y)", *call), 0)[0], b"false\n")
        self.assertIn("facts keeps no profile", self.error(0, "--profile", "path(X, Y)", *call))
        self.assertIn("no plan", self.error(2, "--emit=plan", "path(X, Y)", *call))
        self.assertIn("facts", self.error(1, "edge(X, Y), Z = length(X)", *call))

    def test_loading_lists_it_but_does_not_select_it(self):
        self.build(".capabilities = OODDL_CAN_LATTICES")
        listing = self.output("--plugin=mine.so", "--list-strategies").decode()
        names = [line for line in listing.splitlines() if not line.startswith(" ")]
        self.assertEqual(names, ["auto", "bes", "tabled", "seminaive", "facts", "maude"])
        self.assertIn("facts\n    ignores rules\n    runs: rules, lattices\n", listing)
        self.assertEqual(self.output("--plugin=mine.so", "connected", GRAPH), b"true\n")

    def test_it_can_read_the_equations(self):
        self.build(source=SOURCE.replace("    while (rows.count--)", """
            const ooddl_system *system = ((ooddl_host *)session)->equations(session, goal);
            fprintf(stderr, "%s?", system->goals[0]->name);
            for (uint32_t i = 0; i < system->equation_count; i++) {
                const ooddl_equation *equation = system->equations[i];
                fprintf(stderr, " %s%c", equation->name, "=|&"[equation->kind]);
                for (uint32_t j = 0; j < equation->operand_count; j++)
                    fprintf(stderr, "%s,", equation->operands[j]->name);
                if (equation->kind == OODDL_FACTS)
                    fprintf(stderr, "%zu", equation->rows.count);
            }
            while (rows.count--)"""))
        program = self.write("p.dl", "e(1, 2). e(2, 3). p(X, Y) :- e(X, Y). "
                             "p(X, Z) :- p(X, Y), e(Y, Z).")
        call = self.start("--strategy=facts", "--plugin=mine.so", "p(1, Y)", program)
        self.assertEqual(self.finish(call, 0)[1],
                         "p^bf? e=2 p^bf|p^bf/1,p^bf/2, p^bf/1&e, p^bf/2&p^bf,e,closed")

    def test_the_example_plug_in(self):
        self.assertEqual(self.output("--plugin", os.environ["OODDL_NAIVE"], "--strategy=naive",
                                     "path(b, X)", GRAPH), b"X = c\nX = d\n")

    def test_one_that_runs_only_plain_rules_has_proofs(self):
        shutil.copy(ROOT / "examples/plugin/table.h", self.folder)
        example = (ROOT / "examples/plugin/naive.c").read_text()
        self.build(source=example.replace(".capabilities = ", ".capabilities = 0 & (")
                   .replace("OODDL_CAN_LATTICES,", "OODDL_CAN_LATTICES),"))
        program = self.write("p.dl", "edge(a, b). edge(b, c). path(X, Y) :- edge(X, Y). "
                             "path(X, Y) :- edge(X, Z), path(Z, Y). next(N + 1) :- N = 1.")
        call = ["--plugin=mine.so", "--strategy=naive", program]
        proof = self.output("--why", "path(a, c)", *call)
        self.assertIn(b"edge(a, b)", proof)
        self.assertIn(b"edge(b, c)", proof)
        self.assertIn(b"edge(c, a)", self.output("--why-not", "path(c, a)", *call))
        self.assertIn("cannot run arithmetic", self.error(1, "--why", "next(N)", *call))

    def test_one_that_never_polls_can_still_be_terminated(self):
        self.build(source=SOURCE.replace("    while (rows.count--)", """
            if (rows.count == 0)
                for (fputs("stuck\\n", stderr);;)
                    pause();
            while (rows.count--)"""))
        self.write("queries", "edge(X, Y)\npath(X, Y)\n")
        before = self.names()
        process = self.start("--plugin=mine.so", "--strategy=facts", "--queries=queries", GRAPH,
                             "-o", "out")
        self.assertEqual(process.stderr.readline(), b"stuck\n")
        process.terminate()
        self.finish(process, -signal.SIGTERM)
        self.assertEqual(self.names(), before)

    def test_faulty_strategies_are_refused(self):
        for changes, cause in [(".version = 999", "built for version 999"),
                               (".version = 0", "built for version 0"),
                               (".name = 0", "has no name"),
                               (".solve = 0", "lacks `open` or `solve`"),
                               ('.name = "bes"', "already a strategy named bes"),
                               ('.name = "auto"', "already a strategy named auto")]:
            self.build(changes)
            self.assertIn(cause, self.refusal())

    def test_other_files_are_refused(self):
        self.assertIn("No such file", self.refusal())
        self.write("mine.so", "This is no shared object, though it is long enough for one. " * 9)
        self.assertIn("ELF", self.refusal())
        self.build(source="int unrelated;")
        self.assertIn("does not export ooddl_plugin()", self.refusal())
        self.build(source="void *ooddl_plugin(void) { return 0; }")
        self.assertIn("returned no strategy", self.refusal())
