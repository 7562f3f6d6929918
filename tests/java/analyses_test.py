"""The shipped Java analyses, against what a JVM does.

Each line `see(x);` of the programs prints x when it runs. The programs are those in programs/,
whose comments also say what must be found, and random ones. OODDL_SEEDS=FIRST:END chooses those.
"""
import os
import random
import re
import shutil
import subprocess
import tempfile
import unittest
import zipfile
from collections import defaultdict
from pathlib import Path

import random_java

HERE = Path(__file__).resolve().parent
EXTRACTOR = HERE.parents[1] / "tools/ooddl-java"
COMMAND = os.environ["OODDL_QUERY"]
SEEDS = range(*map(int, os.environ.get("OODDL_SEEDS", "0:8").split(":")))
SCRATCH = Path(tempfile.mkdtemp())
QUICK_JVM = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
ANALYSES = {"constant": "constantOf", "interval": "intervalOf", "pointsTo": "objectsOf"}
TOP = "Top()"

sources: dict[str, str] = {}  # the text of each "Class:line"
printed: dict[str, set[str]] = defaultdict(set)


def run(*command, given=""):
    result = subprocess.run(command, cwd=SCRATCH, input=given, capture_output=True, text=True,
                            check=False)
    if result.returncode != 0 or result.stderr:
        raise AssertionError(f"{command}: status {result.returncode}\n{result.stderr}")
    return result.stdout


def ask(*arguments, facts="facts", given=""):
    return run(COMMAND, "-F", facts, "--format=tsv", *arguments, f"{facts}/analyses.oodl",
               given=given)


def rows(text):
    return [line.split("\t") for line in text.splitlines()]


def setUpModule():
    unittest.addModuleCleanup(shutil.rmtree, SCRATCH)
    if not shutil.which("javac"):
        raise unittest.SkipTest("there is no JDK")
    folder = shutil.copytree(HERE / "programs", SCRATCH / "sources")
    names = ["Ints", "Pointers", *(f"Random{seed}" for seed in SEEDS)]
    for seed in SEEDS:
        (folder / f"Random{seed}.java").write_text(random_java.program(f"Random{seed}", seed))
    calls = "".join(f"{name}.main(args); " for name in names)
    (folder / "All.java").write_text(
        f"class All {{ public static void main(String[] args) {{ {calls}}} }}")
    for name in names:
        for number, text in enumerate((folder / f"{name}.java").read_text().splitlines(), 1):
            sources[f"{name}:{number}"] = text
    run("javac", *(f"-J{flag}" for flag in QUICK_JVM), "-g", "-d", "classes",
        *folder.rglob("*.java"))
    for line in run("java", *QUICK_JVM, "-cp", "classes", "All").splitlines():
        place, value = line.split()
        printed[place].add(value)
    run(EXTRACTOR, "facts", "classes")


def found(analysis, facts="facts"):
    """For each line that shows a variable, what the analysis says of that."""
    return {f"{name}:{line}": value
            for name, line, variable, value in rows(ask(f"{analysis}(C, L, N, V)", facts=facts))
            if f"see({variable});" in sources.get(f"{name}:{line}", "")}


def comments(word):
    return {place: match[1].split() for place, text in sources.items()
            if (match := re.search(rf"// {word}\b(.*)", text))}


def bounds(interval):
    return [int(bound) for bound in re.findall(r"-?\d+", interval)]


def origins(objects):
    return set(re.findall(r"(\w+:\d+)/new", objects))


def seen(are_ints):
    return {place: values for place, values in printed.items()
            if all(":" not in value for value in values) == are_ints}


class AgainstTheJvm(unittest.TestCase):
    def test_every_int_lies_in_its_interval(self):
        intervals = found("interval")
        narrow = 0
        for place, values in seen(are_ints=True).items():
            low, high = bounds(intervals[place])
            self.assertEqual([v for v in map(int, values) if not low <= v <= high], [], place)
            narrow += high - low < 2 ** 16
        self.assertGreater(narrow, len(printed) / 4)

    def test_a_constant_is_the_only_value(self):
        constants = found("constant")
        for place, values in seen(are_ints=True).items():
            if constants[place] != TOP:
                self.assertEqual(values, {constants[place]}, place)

    def test_every_object_is_among_those_of_its_variable(self):
        objects = found("pointsTo")
        for place, values in seen(are_ints=False).items():
            if objects[place] != TOP:
                self.assertLessEqual(values, origins(objects[place]), place)

    def test_every_written_line_that_is_not_dead_has_run(self):
        shown = {place for place, text in sources.items()
                 if "see(" in text and not place.startswith("Random")}
        self.assertEqual(shown - set(printed), set(comments("dead")))


class Expected(unittest.TestCase):
    def test_constants(self):
        constants = found("constant")
        self.assertEqual({place: [constants[place]] for place in comments("is")}, comments("is"))

    def test_intervals(self):
        intervals = found("interval")
        wanted = comments("in") | {place: 2 * value for place, value in comments("is").items()}
        self.assertEqual({place: list(map(str, bounds(intervals[place]))) for place in wanted},
                         wanted)
        self.assertEqual(set(comments("dead")) & set(intervals), set())

    def test_objects(self):
        objects = found("pointsTo")
        names = {place: name for place, (name,) in comments("made").items()}
        self.assertEqual({place: {names.get(origin, origin) for origin in origins(objects[place])}
                          or {objects[place][:3]} for place in comments("holds")},
                         {place: set(held) for place, held in comments("holds").items()})


class Agreement(unittest.TestCase):
    def test_strategies_and_bound_queries(self):
        for analysis in ANALYSES:
            whole = ask(f"{analysis}(C, L, N, V)")
            for strategy in ("bes", "tabled"):
                self.assertEqual(ask(f"--strategy={strategy}", f"{analysis}(C, L, N, V)"), whole)
            for name, line, variable, value in random.Random(1).sample(rows(whole), 2):
                query = f'{analysis}("{name}", {line}, "{variable}", V)'
                self.assertEqual(ask(query), value + "\n")

    def test_edits_give_what_a_fresh_solve_does(self):
        folder = shutil.copytree(SCRATCH / "facts", SCRATCH / "edited")
        queries = [f"{relation}(V, X)" for relation in ANALYSES.values()]
        session = [f":count {query}" for query in queries]
        for relation in ("literal", "newObject"):
            file = folder / f"{relation}.facts"
            facts = [line.split("\t") for line in file.read_text().splitlines()]
            for fact in random.Random(1).sample(facts, 40):
                start = f'{relation}("{fact[0]}", "{fact[1]}", '
                if relation == "literal":
                    session += [f"-{start}{fact[2]}).", f"+{start}0)."]
                    fact[2] = "0"
                else:
                    session.append(f'-{start}"{fact[2]}").')
                    facts.remove(fact)
            file.write_text("".join("\t".join(fact) + "\n" for fact in facts))
        session += [f"{query}." for query in queries]
        shown = ask("-i", given="".join(f"{line}\n" for line in session))
        fresh = "".join(ask(query, facts="edited") for query in queries)
        self.assertNotEqual(fresh, "".join(map(ask, queries)))
        self.assertEqual(set(shown.splitlines()[len(queries):]) - {""}, set(fresh.splitlines()))


@unittest.skipIf(b"__asan_init" in Path(COMMAND).read_bytes(), "no sanitizer watches the extractor")
class Extraction(unittest.TestCase):
    def refusal(self, *arguments):
        result = subprocess.run([EXTRACTOR, *arguments], cwd=SCRATCH, capture_output=True,
                                text=True, check=False)
        self.assertFalse((SCRATCH / "refused").exists())
        return result.returncode, result.stderr

    def test_a_library_may_be_called_with_anything(self):
        with zipfile.ZipFile(SCRATCH / "library.jar", "w") as jar:
            jar.write(SCRATCH / "classes/other/Near.class", "other/Near.class")
        self.assertEqual(self.refusal("refused", "library.jar"), (
            1, "ooddl-java: error: no class has a main method; use --library to start from every "
            "public method\n"))
        run(EXTRACTOR, "library", "library.jar", "--library")
        self.assertEqual(ask('constantOf("other.Near.reveal()", V)', facts="library"), "1\n")
        self.assertEqual(ask('constantOf("other.Near.twice()", V)', facts="library"), TOP + "\n")

    def test_bad_arguments(self):
        self.assertEqual(self.refusal("refused")[0], 2)
        self.assertEqual(self.refusal("--libary", "refused", "classes")[0], 2)
        self.assertIn("comes first", self.refusal("sources/All.java", "refused")[1])

    def test_a_damaged_class_is_named(self):
        with zipfile.ZipFile(SCRATCH / "cut.jar", "w") as jar:
            jar.writestr("a/Cut.class", (SCRATCH / "classes/Ints.class").read_bytes()[:60])
        status, message = self.refusal("refused", "classes", "cut.jar")
        self.assertEqual(status, 1)
        self.assertIn("cut.jar: a/Cut.class is damaged", message)
