"""Just enough reading of the benchmark's rules to shuffle them, and to rewrite them for peers."""
import random
import re
from collections.abc import Collection
from dataclasses import dataclass

ATOM = re.compile(r"\b([a-z]\w*)\(([^()]*)\)")
COMMA_BETWEEN_LITERALS = re.compile(r",\s*(?![^()]*\))")


@dataclass
class Rule:
    head: str
    body: list[str]

    def __str__(self) -> str:
        return f"{self.head} :- {', '.join(self.body)}.\n"


def parse(program: str) -> list[Rule]:
    clauses = re.sub(r"%.*", "", program).split(".\n")
    halves = [clause.split(":-") for clause in clauses if clause.strip()]
    return [Rule(head.strip(), COMMA_BETWEEN_LITERALS.split(body.strip())) for head, body in halves]


def shuffled(program: str, rng: random.Random) -> str:
    rules = parse(program)
    rng.shuffle(rules)
    for rule in rules:
        rng.shuffle(rule.body)
    return "".join(map(str, rules))


def arities(text: str) -> dict[str, int]:
    return {name: arguments.count(",") + 1 for name, arguments in ATOM.findall(text)}


def is_bound(query: str) -> bool:
    return re.search(r'[(,;]\s*[\d"a-z]', query) is not None


def souffle_program(program: str, inputs: Collection[str], column_type: str) -> str:
    """Every name gets a prefix, since the peers reserve many."""
    text = "".join(map(str, parse(program)))
    lines = []
    for name, arity in sorted(arities(text).items()):
        columns = ", ".join(f"c{i}: {column_type}" for i in range(arity))
        lines.append(f".decl r_{name}({columns})\n")
        if name in inputs:
            lines.append(f'.input r_{name}(filename="{name}.facts")\n')
    return "".join(lines) + prefixed(text).replace("not ", "!")


def souffle_query(query: str, column_type: str) -> str:
    if not is_bound(query):
        return f".printsize r_{query.partition('(')[0]}\n"
    variables = re.findall(r"\b[A-Z]\w*", query)
    columns = ", ".join(f"{variable}: {column_type}" for variable in variables)
    return (f'.pragma "magic-transform" "*"\n.decl answer({columns})\n.printsize answer\n'
            f"answer({', '.join(variables)}) :- {prefixed(query)}.\n")


def prolog_program(program: str) -> str:
    rules = parse(program)
    derived = arities(" ".join(rule.head for rule in rules))

    def negation(match: re.Match[str]) -> str:
        return f"tnot({match[1]})" if match[2] in derived else f"\\+ {match[1]}"

    text = re.sub(r"not ((\w+)\([^()]*\))", negation, "".join(map(str, rules)))
    tables = "".join(f":- table r_{name}/{arity}.\n:- multifile r_{name}/{arity}.\n"
                     for name, arity in derived.items())
    return tables + prefixed(text).replace('"', "'")


def prefixed(text: str) -> str:
    return ATOM.sub(r"r_\1(\2)", text).replace(";", ",")
