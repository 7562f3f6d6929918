#!/usr/bin/env python3
"""Large generated programs: the answers are those of plain seminaive evaluation, the work is within
a constant of its work, and the order of rules and atoms matters little.

    large_test.py SHAPE SEED... prints the figures; with --keep DIR it leaves the files there.
"""
import argparse
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from analyses import generate
from seminaive import Evaluation

COMMAND = os.environ.get("OODDL_QUERY", str(Path(__file__).parents[2] / "build/ooddl-query"))
# Derived relations, and modules. One bad join would vanish among many rules on few facts.
SHAPES = {"broad": (160, 250), "deep": (16, 1500)}
SEEDS = {"broad": range(4), "deep": range(8)}
SHUFFLES = (None, 1, 2)
MOST_WORK = 2  # times the reference's
MOST_SPREAD = 1.5  # between the dearest order and the cheapest


def is_stressed():
    """The sanitizers' build is slow and plans by other thresholds, so only its answers count."""
    return b"__asan_init" in Path(COMMAND).read_bytes()


def run(program, folder, shuffle, *options):
    """The lines of each output, and the work."""
    source = folder / f"program{shuffle or ''}.dl"
    source.write_text(program.text(shuffle))
    with tempfile.TemporaryDirectory() as results:
        done = subprocess.run(
            [COMMAND, "--stats", "--timeout=100", "--max-memory=500M", *options, "-F", folder, "-D",
             results, source], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr.partition("strategy:")[0][-2000:]
        outputs = {file.stem: sorted(file.read_text().splitlines())
                   for file in Path(results).iterdir()}
    return outputs, int(re.search(r"(?m)^work: +(\d+)$", done.stderr)[1])


def expected_outputs(program, reference):
    return {relation.name: sorted(map("\t".join, reference.rows[relation]))
            for relation in program.outputs}


class Large(unittest.TestCase):
    def check(self, shape, seed, folder):
        relations, modules = SHAPES[shape]
        program = generate(seed, relations, modules // 8 if is_stressed() else modules)
        reference = Evaluation(program)
        expected = expected_outputs(program, reference)
        self.assertGreater(sum(map(bool, expected.values())), len(expected) / 2)
        program.write_facts(folder)

        def work_of(shuffle, *options):
            outputs, work = run(program, folder, shuffle, *options)
            self.assertEqual([name for name in expected if outputs[name] != expected[name]], [])
            return work
        other = work_of(None, f"--strategy={('bes', 'tabled')[seed % 2]}")
        works = list(map(work_of, SHUFFLES[:1] if is_stressed() else SHUFFLES))
        if is_stressed():
            return
        self.assertLess(max(*works, other), MOST_WORK * reference.work, (works, other))
        self.assertLess(max(works), MOST_SPREAD * min(works))

    def test_answers_and_work(self):
        for shape, seeds in SEEDS.items():
            for seed in seeds:
                with self.subTest(shape=shape, seed=seed), tempfile.TemporaryDirectory() as folder:
                    self.check(shape, seed, Path(folder))


def measure(shape, seed, folder, options):
    program = generate(seed, *SHAPES[shape])
    reference = Evaluation(program)
    expected = expected_outputs(program, reference)
    folder.mkdir(parents=True, exist_ok=True)
    program.write_facts(folder)
    try:
        runs = [run(program, folder, shuffle, *options) for shuffle in SHUFFLES]
    except AssertionError as fault:
        print(f"{shape} {seed}: {fault}", flush=True)
        return
    print(f"{shape} {seed}: {sum(map(len, program.strata))} rules,",
          f"{sum(map(len, expected.values()))} tuples written, reference {reference.work}, ours",
          *(f"{work / reference.work:.2f}{' WRONG' * (outputs != expected)}"
            for outputs, work in runs), "times that", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--keep", type=Path)
    arguments, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in arguments.seeds:
            folder = (arguments.keep or Path(scratch)) / f"{arguments.shape}{seed}"
            measure(arguments.shape, seed, folder, options)


if __name__ == "__main__":
    main()
