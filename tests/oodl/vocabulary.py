"""The types of the random programs, and the forms of their expressions and statements.

In a form, <Type> stands for an expression, and <Type x:Other> for one that also sees a variable x.
$x is a fresh name, and <do> a block. T is any one type, and E one that sets may hold. Marks:
  <~Type>   lies in a comprehension, so it must not allocate or write
  <^Type>   likewise, but it may assign variables and return
  <+Type>   the whole grows with it, so it may be a call that leads back to its method
  <%Type>   takes only finitely many values, so that fixpoints are reached
"""

ELEMENTS = ["Int", "Int", "Node", "Node", "Shape", "Set[Int]", "(Int, Node)", "Boolean"]
VALUES = ["Int", "Int", "Int", "Boolean", "String", "Node", "Node", "Shape", "Any", "(Int, Node)",
          "Set[Int]", "Set[Int]", "Set[Node]", "Set[Set[Int]]", "Set[(Int, Node)]", "Set[Shape]"]

# Each mono's type, the form of what is added to it, and how it is read as some type.
MONOS = {
    "mono.Set[Int]": ("<%Int>", {"Set[Int]": ".result"}),
    "mono.Set[Node]": ("<Node>", {"Set[Node]": ".result"}),
    "mono.Count": ("<Any>", {"Int": ".result()"}),
    "mono.Sum": ("<%Int>", {"Int": ".result"}),
    "Peak": ("<%Int>", {"Int": ".result()"}),
    "Tally": ("<%Int>", {"Int": ".result"}),
    "mono.Map[Int, mono.Set[Int]]": ("(<%Int>, <%Int>)",
                                     {"Set[Int]": ".get(<%Int>)", "Any": ".result"}),
    "mono.Map[Node, mono.Count]": ("(<Node>, 1)", {"Int": ".get(<Node>)", "Set[Node]": ".keys"}),
    "mono.Map[Node, mono.Map[Boolean, Peak]]": ("(<Node>, (<Boolean>, <%Int>))",
                                                {"Int": ".get(<Node>, <Boolean>)",
                                                 "Any": ".result"}),
}

FEEDBACK = {
    "mono.Set[Int]": ["for ($x <- <Node>.MONO) <~Node>.MONO += <~%Int x:Int>",
                      "if (<Node>.MONO.result.contains(<%Int>)) <~Node>.MONO += <~%Int>"],
    "mono.Set[Node]": ["for ($x <- <Node>.MONO if $x.id != <~%Int>) $x.MONO += <~Node x:Node>"],
    "mono.Count": ["if (<Node>.MONO.result() > <%Int>) <~Node>.MONO += 0"],
    "Peak": ["<Node>.MONO += (<Node>.MONO.result() + <%Int>).min(6)",
             "if (<Node>.MONO.result() >= <%Int>) <~Node>.MONO += <~%Int>"],
    "Tally": ["if (<Node>.MONO.result > <%Int>) <~Node>.MONO += 0"],
    "mono.Map[Int, mono.Set[Int]]": [
        "for ($x <- <Node>.MONO.get(<%Int>)) <~Node>.MONO += ($x, <~%Int x:Int>)",
        "for ($x <- <Node>.MONO.keys; $y <- <~Node>.MONO.get($x)) <~Node>.MONO += ($y, $x)"],
    "mono.Map[Node, mono.Map[Boolean, Peak]]": [
        "<Node>.MONO += (<Node>, (true, (<Node>.MONO.get(<Node>, <Boolean>) + 1).min(6)))"],
}

PRELUDE = """module Random
abstract class Shape
case object Dot extends Shape
case class Line(length: Int) extends Shape
case class Both(left: Shape, right: Shape) extends Shape
case class Pin(node: Node) extends Shape
var counter: Int = 0
def up[U](value: U): U = value
def plus(a: Int, b: Int): Int = a + b
def unite(a: Set[Int], b: Set[Int]): Set[Int] = a ++ b
def orElse(node: Node, other: Node): Node = if (node == null) other else node
class Peak extends mono.Type[Int, Int, Int] {
  def init: Int = 0
  def +=(best: Int, n: Int): Int = { if (n > best) return n else return best }
  def result(best: Int): Int = best
}
class Tally extends mono.Type[Int, Int] {
  var total: Int = 0
  def +=(n: Int): Unit = { if (total < 9) total += 1 }
  def result: Int = total
}
"""

SIMPLEST = {"Int": "1", "Boolean": "true", "String": '"s"', "Any": "0", "Shape": "Dot",
            "Node": "SELF", "(Int, Node)": "(1, SELF)", "Unit": "()"}

LEAVES = {
    "Int": ["0", "1", "2", "3", "5", "(-1)"],
    "Boolean": ["true", "false"],
    "String": ['"a"', '"b"', '""'],
    "Any": ["null", "<T>", "<T>"],
    "Shape": ["Dot", "Line(<Int>)"],
    "(Int, Node)": ["(<Int>, <Node>)"],
    "Set[E]": ["Set[E](<E>)", "Set[E](<E>, <E>)", "Set[E](<E>, <E>, <E>)", "Set[E]()"],
}

EXPRESSIONS = {
    "Int": ["(<Int> + <Int>)", "(<Int> - <Int>)", "(<Int> * <%Int>)", "(<Int> / 2)", "<%Int>",
            "<Node>.id", "<Node>.n", "<Node>.n", "<(Int, Node)>._1", "<Set[E]>.size",
            "<Set[Int]>.fold(0, plus)", "counter", "<Node>.weight", "<String>.length",
            "(up[Node](<Node>) match { case $x: Branch => <Int x:Node> + $x.extra "
            "case _ => <Int> })",
            "(up[Any](<Any>) match { case $x: Int => $x case ($y: Int, _) => $y case null => 7 "
            "case _ => <Int> })"],
    "Boolean": ["(<Int> < <Int>)", "(<Int> >= <Int>)", "(<T> == <T>)", "(<T> != <T>)",
                "(<Int> % 2 == 0)", "(<+Boolean> && <+Boolean>)", "(<+Boolean> || <+Boolean>)",
                "(!<Boolean>)", "<Node>.flag", "<Node>.next.isInstanceOf[Branch]",
                "<Node>.isInstanceOf[Twig]", "<Any>.isInstanceOf[Node]", "(<Node>.next == null)",
                "up[Set[E]](<Set[E]>).contains(<E>)", "<Set[E]>.isEmpty"],
    "String": ["(<String> + <String>)", "<Int>.toString()"],
    "Node": ["orElse(<Node>.next, <Node>)", "<(Int, Node)>._2",
             "(up[Shape](<Shape>) match { case Pin($x) => $x case _ => <Node> })",
             "({ val $x: Any = <Any>; if ($x != null && $x.isInstanceOf[Node]) "
             "$x.asInstanceOf[Node] else <Node> })"],
    "Shape": ["Line(<Int>)", "new Both(<Shape>, <Shape>)", "Pin(<Node>)"],
    "Any": ["<T>", "<Node>.item", "(<T>, <Any>)"],
    "Set[Node]": ["<Node>.out", "<Node>.out"],
    "Set[Int]": ["<Set[Set[Int]]>.fold(Set[Int](), unite)", "<Node>.numbers"],
    "Set[E]": ["(<+Set[E]> ++ <+Set[E]>)", "(<+Set[E]> ++ <+Set[E]>)", "(<+Set[E]> & <+Set[E]>)",
               "(<+Set[E]> -- <Set[E]>)", "(for ($x <- <+Set[F]>) yield <~%E x:F>)",
               "(for ($x <- <+Set[F]> if <~Boolean x:F>) yield <~%E x:F>)",
               "(for ($x <- <+Set[F]>; $y <- <~+Set[E] x:F>) yield $y)",
               "(for ($x <- <Node>.out; $y <- <~+Set[E] x:Node>) yield <~%E x:Node y:E>)",
               "(for (($x, $y) <- <+Set[(Int, Node)]> if $x == <~Int>) yield <~%E x:Int y:Node>)"],
    "T": ["(if (<Boolean>) <+T> else <+T>)", "({ <do> <T> })",
          "(up[Shape](<Shape>) match { case Line($x) if <Boolean x:Int> => <+T x:Int> "
          "case Both($y, Dot) => <T y:Shape> case _ => <+T> })"],
}

ALLOCATIONS = ["new Node(<%Int>, <Int>)", "new Branch(<Int>, <Node>)", "new Twig(<Int>)",
               "new Leaf(<Int>)"]

# These may have no result, or end the run with an error.
RISKS = {
    "Int": ["(<Int> / <%Int>)", "<Node>.asInstanceOf[Branch].extra", "<Node>.next.n",
            "<Node>.steps()", "(for ($x <- <Set[Node]>) yield $x.steps()).size",
            "(up[Shape](<Shape>) match { case Line($x) => $x case Dot => 0 })"],
    "Node": ["<Node>.next"],
}

STATEMENTS = ["if (<Boolean>) { <do> }", "if (<Boolean>) { <do> } else { <do> }",
              "for ($x <- <Set[E]>) { <~do x:E> }", "for ($x <- <Set[E]>) { <^do x:E> }",
              "var $x = 0; while ($x < <%Int>) { $x += 1; <do> }",
              "up[Shape](<Shape>) match { case Line($x) => { <do x:Int> } case _ => { <do> } }"]

WRITES = ["counter += <Int>",
          "<Node>.n = <Int>", "<Node>.n += <Int>", "<Node>.next = <Node>", "<Node>.next = null",
          "<Node>.flag = <Boolean>", "<Node>.item = <Any>", "<Node>.numbers = <Set[Int]>",
          "<Node>.out = <Set[Node]>", "{ val $x = <Node>; $x.out = $x.out ++ Set(<Node>) }"]

# The bodies of methods that may lead back to themselves; CALL is such a call on what precedes it.
CYCLES = {
    "Boolean": ["<+Boolean> || this.out.exists($x => $x.CALL)",
                "this.out.forall($x => <~Boolean x:Node> || $x.CALL) && <+Boolean>",
                "<do> orElse(this.next, this).CALL || <+Boolean>",
                "if (orElse(this.next, this).CALL) return true; <+Boolean>",
                "for ($x <- this.out) { if (!$x.CALL) return false }; <+Boolean>",
                "var $y = <Boolean>; for ($x <- this.out) { if ($x.CALL) $y = true }; $y"],
    "Set[E]": ["<Set[E]> ++ (for ($x <- this.out; $y <- $x.CALL) yield <~%E y:E>)",
               "<do> <+Set[E]> ++ <+Set[E]>", "<do> <+Set[E]> ++ orElse(this.next, this).CALL",
               "val $x = orElse(this.next, this).CALL; <do> <+Set[E]> ++ $x",
               "<Set[E]> ++ this.out.flatMap($x => $x.CALL)",
               "var $y: Set[E] = <Set[E]>; for ($x <- this.out) { $y ++= $x.CALL }; $y",
               "<Set[E]> ++ (for ($x <- <Set[E]>; $y <- this.out if $y.CALL.contains($x)) "
               "yield <~%E x:E>)"],
    "Unit": ["<do> for ($x <- this.out) $x.CALL; <do>",
             "<do> for ($x <- this.out if <Boolean x:Node>) yield fix $x.CALL; return",
             "<do> if (this.next != null) this.next.CALL; <do>"],
}
SETTLING = {
    "Set[E]": ["this.n = k; <~Set[E]> ++ orElse(this.next, this).CALL",
               "val $x = orElse(this.next, this).CALL; this.flag = true; $x ++ <~Set[E]>"],
    "Unit": ["this.n = k; if (this.next != null) this.next.CALL",
             "this.flag = !this.flag; orElse(this.next, this).CALL",
             "if (this.n > k) this.n = k; orElse(this.next, this).CALL; this.flag = true"],
}

# The bodies of methods whose recursion ends by itself: DOWN is a call with a smaller k.
DESCENDING = ["if (k <= 0) return <T>; <do> val $x = <Node>.DOWN; <do x:T> <T x:T>",
              "<do> if (k > 0 && <Boolean>) <Node>.DOWN else <T>"]
