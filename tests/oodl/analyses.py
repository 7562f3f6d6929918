"""Random analyses over facts, written with classes and monos, with bound queries and edits.

An analysis fills some maps of monos, each from the earlier ones in any way, and from itself either
monotonically or only toward greater keys. So it has just one meaning. How it reaches its monos and
its facts varies, since all the ways must come to the same rules."""
import itertools
from dataclasses import dataclass

from phrases import Phrase

DOMAIN = 5
RELATIONS = {"seed": 2, "edge": 2, "other": 2}
PRELUDE = """abstract class Flat
case object Low extends Flat
case class Just(n: Int) extends Flat
case object High extends Flat
class FlatJoin extends mono.Type[Flat, Flat]:
  var state: Flat = Low
  def +=(v: Flat): Unit = if (state == Low) state = v else if (v != Low && v != state) state = High
  def result: Flat = state
class Peak extends mono.Type[Int, Int, Int]:
  def init: Int = 1
  def +=(best: Int, n: Int): Int = best.max(n)
  def result(best: Int): Int = best
class Best extends mono.Type[Int, Option[Int], Option[Int]]:
  def init: Option[Int] = None
  def +=(best: Option[Int], n: Int): Option[Int] = Some(best.getOrElse(n).max(n))
  def result(best: Option[Int]): Option[Int] = best
class Twice extends mono.Type[Int, Int, Int]:
  def init: Int = 0
  def +=(seen: Int, n: Int): Int = (seen + 1).min(2)
  def result(seen: Int): Int = seen
case class Box(n: Int)
def shift(v: Flat, by: Int): Flat = v match
  case Just(n) => Just((n + by) % 3)
  case _ => v
def hasty(v: Flat): Flat = v match
  case Just(n) => Just(n % 2)
  case _ => High
def countdown(n: Int): Int = if (n == 0) 0 else 1 + countdown(n - 1)
def ratio(v: Flat, by: Int): Flat = v match
  case Just(n) => if (by == 0) High else Just(n / by)
  case _ => v
def rank(v: Flat): Int = v match
  case Low => 0
  case Just(n) => 1
  case High => 2
abstract class Item
case class Seed(a: Int, b: Int) extends Item
case class Edge(a: Int, b: Int) extends Item
case class Other(a: Int, b: Int) extends Item
def items(): Set[Item] = (for ((a, b) <- seed) yield Seed(a, b)) ++
  (for ((a, b) <- edge) yield Edge(a, b)) ++ (for ((a, b) <- other) yield Other(a, b))
"""


@dataclass(frozen=True)
class Kind:
    """In the forms, $ is what is read at one key, # is the set of what is read at that and some
    smaller ones, and @ is where the addition goes."""
    type: str
    read: str  # the type of $
    made: str  # an input, from the number N
    rising: tuple  # statements that add more as $ grows
    any: tuple  # those that need not
    numbers: tuple  # sets of numbers that $ gives


KINDS = [
    Kind("mono.Set[Int]", "Set[Int]", "N",
         ("@ += $", "for (x <- $ if x != b) @ += (x + 1) % 5", "if ($.contains(b)) @ += a",
          "for (x <- $ if x >= b) @ += countdown(x - b)",
          "@ += $ ++ Set(b)", "@ += $ -- Set(a)", "if ($.nonEmpty && a != 2) @ += b",
          "for (x <- $; y <- $ if x < y) @ += y - x", "if ($.exists(_ > 2) || b == 0) @ += 1"),
         ("if (!$.contains(b)) @ += a", "@ += $.size", "if ($.isEmpty) @ += 4 else @ += $.min"),
         ("$", "Set($.size)", "(Set(0, 1, 2) -- $)")),
    Kind("mono.Set[(Int, Box)]", "Set[(Int, Box)]", "(N, Box(a))",
         ("@ += $", "for ((x, Box(y)) <- $) @ += (y, Box(x))",
          "if ($.contains((a, Box(b)))) @ += (b, Box(0))"),
         ("if (!$.contains((a, Box(a)))) @ += (b, Box(1))",),
         ("(for ((x, y) <- $) yield x + y.n)", "Set($.size)")),
    Kind("FlatJoin", "Flat", "Just(N % 3)",
         ("@ += $", "@ += shift($, b)", "@ += ratio($, b)", "for (v <- #) @ += shift(v, 1)",
          "if ($ == High) @ += Just(1)",
          "$ match { case Just(n) => @ += Just(n * b % 3) case High => @ += High case Low => () }"),
         ("@ += hasty($)", "for (v <- #) @ += hasty(v)", "@ += Just(#.size)",
          "if ($ == Low) @ += Just(a)", "@ += Just(rank($))"),
         ("Set(rank($))", "($ match { case Just(n) => Set(n) case _ => Set[Int]() })")),
    Kind("Peak", "Int", "N",
         ("@ += $", "@ += ($ + b).min(7)", "if ($ > a) @ += b", "@ += $ - 1"),
         ("@ += 6 - $", "if ($ == 1) @ += 5", "@ += $ * 2 % 5"), ("Set($)",)),
    Kind("Best", "Option[Int]", "N",
         ("for (x <- $) @ += (x + b).min(6)", "if ($.isDefined) @ += a"),
         ("@ += 5 - $.getOrElse(0)",), ("$.toSet",)),
    Kind("mono.Interval", "Interval", "Interval(N, 4)",
         ("@ += $", "@ += ($ + Interval(-1, 0)).meet(Interval(0, 3))"), (),
         ("Set(0, 2, 4).filter(x => $.contains(x))",)),
    Kind("Twice", "Int", "N", (), ("if ($ == 1) @ += 0",), ("Set($)",)),
    Kind("mono.Count", "Int", "N", (), ("if ($ < 2) @ += a",), ("Set($)",)),
    Kind("mono.Sum", "Int", "N", (), ("@ += $ % 3",), ("Set($)",)),
]


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.names = (f"v{number}" for number in itertools.count())
        self.kinds = rng.choices(KINDS, [5, 2, 4, 3, 2, 1, 1, 1, 1], k=rng.randint(1, 3))
        self.boxed = rng.random() < 0.3  # the keys are
        self.members = []

    def key(self, number):
        return f"Box({number})" if self.boxed else number

    def read(self, index, key):
        return self.rng.choice([f"m{index}.get({self.key(key)}).result", f"get{index}({key})"])

    def loop(self, body):
        """A statement that runs the body for each a and b of some relation."""
        relation = self.rng.choice(list(RELATIONS))
        name = next(self.names)
        self.members.append(f"  def {name}(a: Int, b: Int): Unit = {{ {body} }}\n")
        self.members.append(f"  def {name}s(a: Int): Unit = for ((x, b) <- {relation} if x == a) "
                            f"{{ {name}(a, b); {name}s(b) }}\n")
        return self.rng.choice([
            f"for ((a, b) <- {relation}) {{ {body} }}", f"for ((a, b) <- {relation}) {name}(a, b)",
            f"for (item <- items()) item match {{ case {relation.title()}(a, b) => {name}(a, b) "
            "case _ => () }", f"{name}s({self.rng.randrange(DOMAIN)})"])

    def statements(self, index):
        kind = self.kinds[index]
        downhill = self.rng.random() < 0.35 or not kind.rising
        target = f"m{index}({self.key('b')})"
        bodies = [f"{target} += {kind.made.replace('N', self.rng.choice('ab'))}"]
        for _ in range(self.rng.randint(0, 2) if kind.rising else self.rng.randint(0, 3) // 3):
            form = self.rng.choice(kind.rising + kind.any * downhill)
            body = form.replace("@", target).replace("$", self.read(index, "a"))
            body = body.replace("#", f"near{index}(a)")
            bodies.append(f"if (a < b) {{ {body} }}" if downhill else body)
        for earlier in range(index):
            numbers = self.rng.choice(self.kinds[earlier].numbers)
            bodies.append(f"for (n <- {numbers.replace('$', self.read(earlier, 'a'))}) "
                          f"{target} += {kind.made.replace('N', '(n % 5)')}")
        return [Phrase("statement", ["    ", self.loop(body), ";\n"]) for body in bodies]

    def result(self, index):
        keys = self.rng.choice([f"k <- (0 until {DOMAIN})", "(k, _) <- edge",
                                f"{self.key('k')} <- analysis.m{index}.keys"])
        numbers = self.rng.choice(self.kinds[index].numbers)
        return (f"def f{index}(): Set[(Int, Int)] = {{ val analysis = analyse()\n  for ({keys}; "
                f"n <- {numbers.replace('$', 'analysis.' + self.read(index, 'k'))}) "
                "yield (k, n) }\n"
                f"def at{index}(k: Int): Set[Int] = {{ val analysis = analyse()\n  "
                f"{numbers.replace('$', 'analysis.' + self.read(index, 'k'))} }}\n")

    def program(self):
        fields = [f"  val m{i} = new mono.Map[{'Box' if self.boxed else 'Int'}, {kind.type}]\n"
                  f"  def get{i}(k: Int): {kind.read} = m{i}.get({self.key('k')}).result\n"
                  f"  def near{i}(k: Int): Set[{kind.read}] =\n"
                  f"    Set(get{i}(k)) ++ (for ((j, l) <- other if l == k && j < k) "
                  f"yield get{i}(j))\n"
                  for i, kind in enumerate(self.kinds)]
        statements = [part for i in range(len(self.kinds)) for part in self.statements(i)]
        self.rng.shuffle(statements)
        start = self.rng.choice([
            "def analyse(): Analysis = { val analysis = new Analysis; analysis.run(); analysis }\n",
            "val shared = new Analysis\nshared.run()\ndef analyse(): Analysis = shared\n",
            "class Holder(var analysis: Analysis = null)\ndef analyse(): Analysis = "
            "{ val h = new Holder; h.analysis = new Analysis; h.analysis.run(); h.analysis }\n"])
        return Phrase("program", [
            *(f"relation {name}(a: Int, b: Int)\n" for name in RELATIONS), PRELUDE,
            "class Analysis {\n", *fields, *self.members, "  def run(): Unit = {\n", *statements,
            "    () }\n}\n", start, *map(self.result, range(len(self.kinds)))])

    def fact(self):
        return (f"{self.rng.choice(list(RELATIONS))}"
                f"({self.rng.randrange(DOMAIN)}, {self.rng.randrange(DOMAIN)}).")

    def queries(self):
        def number():
            return self.rng.randrange(DOMAIN)

        return [self.rng.choice([f"f{i}(K, N)", f"f{i}({number()}, N)", f"f{i}(K, {number()})",
                                 f"at{i}({number()}, N)"])
                for i in range(len(self.kinds)) for _ in range(2)]


def generate(rng, steps):
    """A program without facts, the queries to ask, and the facts at each step."""
    generator = Generator(rng)
    states = [{generator.fact() for _ in range(14)}]
    for _ in range(steps):
        lost = rng.sample(sorted(states[-1]), rng.randint(0, 2))
        states.append(states[-1] - set(lost) | {generator.fact() for _ in range(rng.randint(0, 2))})
    return generator.program(), generator.queries(), states
