"""More forms for the random programs: function values, the prelude, `throw`, and loops that write.

The notation is that of vocabulary.py, with one more mark:
  <=Type>   lies in a function value, so it must not return
"""

VALUES = ["List[Int]", "List[Node]", "Option[Int]", "Map[Int, Node]"]

DEFINITIONS = """def repeat[U](f: U => U, value: U): U = f(f(value))
def adder(n: Int): Int => Int = k => k + n
"""

SIMPLEST = {"Option[Int]": "Option.empty[Int]"}

LEAVES = {
    "List[Int]": ["List(<Int>)", "List(<Int>, <Int>, <Int>)", "List[Int]()"],
    "List[Node]": ["List[Node](<Node>, <Node>)", "List[Node]()"],
    "Option[Int]": ["Option(<Int>)", "Option.empty[Int]"],
    "Map[Int, Node]": ["Map[Int, Node]((<Int>, <Node>), (<Int>, <Node>))"],
}

EXPRESSIONS = {
    "Int": ["<List[Int]>.sum", "<List[Node]>.foldLeft(0)(($x, $y) => <=Int x:Int y:Node>)",
            "<Option[Int]>.getOrElse(<=Int>)", "repeat(adder(<Int>), <Int>)",
            "(<List[Int]> match { case $x :: $y => <Int x:Int y:List[Int]> case Nil => <Int> })"],
    "Boolean": ["<List[Node]>.exists($x => <=Boolean x:Node>)", "<List[Int]>.contains(<Int>)"],
    "List[Int]": ["(<Int> :: <List[Int]>)", "(<List[Int]> ++ <List[Int]>)", "<Set[Int]>.toList",
                  "<List[Node]>.map($x => <=Int x:Node>)", "<List[Int]>.sorted",
                  "(for ($x <- <List[Int]> if <Boolean x:Int>) yield <Int x:Int>)"],
    "List[Node]": ["<List[Node]>.filter($x => <=Boolean x:Node>)", "<Map[Int, Node]>.values",
                   "<List[Node]>.sortBy(_.n)",
                   "(for ($x <- <List[Int]>; $y <- <Set[Node]>) yield <Node x:Int y:Node>)"],
    "Option[Int]": ["<List[Int]>.find($x => <=Boolean x:Int>)",
                    "<Map[Int, Node]>.get(<%Int>).map(_.id)"],
    "Map[Int, Node]": ["(<Map[Int, Node]> + <(Int, Node)>)", "(<Map[Int, Node]> - <%Int>)",
                       "<Set[(Int, Node)]>.toMap"],
    "Set[Int]": ["<List[Int]>.toSet", "<Map[Int, Node]>.keys"],
    "T": ["repeat[T]($x => <=T x:T>, <T>)", "(($x: Int) => <=T x:Int>)(<Int>)"],
}

RISKS = {"Int": ["<List[Int]>.head", '(if (<Boolean>) <Int> else throw "thrown")']}

STATEMENTS = ["for ($x <- <Set[E]>) { <do x:E> }", "for ($x <- <List[Node]>) { <do x:Node> }",
              "{ val $y = ($x: Int) => { <=do x:Int> }; <do> $y(<Int>) }"]
