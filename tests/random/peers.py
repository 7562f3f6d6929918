"""SWI-Prolog and clingo as references, for the portable programs of general.py."""
import re
import subprocess

from command import Refused

PROLOG_OPERATORS = {" != ": " \\== ", " <= ": " =< "}
# With open calls, SWI-Prolog 9.0.4 gets the truth of some delayed answers wrong, in about one of
# these programs in thirty. So every call of a derived predicate is made ground.
PROLOG_MAIN = """
ground_call(Goal) :- term_variables(Goal, Variables), maplist(value, Variables), call(Goal).
show(Goal) :- forall(call_delays(ground_call(Goal), Delays),
                     ((Delays == true -> Truth = true ; Truth = undefined),
                      format("~w ~w~n", [Truth, Goal]))).
"""


def output_of(arguments, text, good_statuses):
    result = subprocess.run(arguments, input=text, capture_output=True, text=True, timeout=60,
                            check=False)
    if result.returncode not in good_statuses or "ERROR" in result.stderr:
        raise Refused(result.returncode, f"{text}{result.stderr}")
    return result.stdout


def by_query(atoms, queries):
    results = {query.predicate.name: {} for query in queries}
    for atom, truth in atoms:
        name, *values = re.findall(r"[^(,)]+", atom)
        results.get(name, {})[tuple(values)] = truth
    return list(results.values())


def prolog_literal(text, helpers):
    """tnot needs a tabled goal, so each negation gets a predicate without its wildcards."""
    if text.startswith("not "):
        variables = sorted(set(re.findall(r"X\w+", text)))
        name = f"negated{len(helpers)}"
        helper = f"{name}({', '.join(['0'] + variables)})"
        helpers.append(f":- table {name}/{len(variables) + 1}.\n"
                       f"{helper} :- ground_call({text[4:]}).")
        return f"tnot({helper})"
    if re.match(r"p\d", text):
        return f"ground_call({text})"
    for ours, theirs in PROLOG_OPERATORS.items():
        text = text.replace(ours, theirs)
    return text


def swi_prolog(program, queries):
    lines, helpers = [":- style_check(-singleton), style_check(-discontiguous)."], []
    for predicate in program.predicates:
        lines += [f":- table {predicate.name}/{predicate.arity}.",
                  f"{predicate.atom('_' * predicate.arity)} :- fail."]
    lines += [f"{predicate.atom(row)}." for predicate, row in program.facts]
    for rule in program.rules:
        body = ", ".join(prolog_literal(literal.text, helpers) for literal in rule.body)
        lines.append(f"{rule.predicate.atom(rule.head)} :- {body or 'true'}.")
    values = set(re.findall(r"-?\b[abc]?\d+\b", f"{program}"))
    lines += [f"value({value})." for value in sorted(values)]
    lines += helpers + [PROLOG_MAIN] + [f":- show({query})." for query in queries]
    output = output_of(["swipl", "-q", "-g", "load_files(program, [stream(user_input)])",
                        "-t", "halt"], "\n".join(lines) + "\n", [0])
    answers = map(str.split, output.splitlines())
    return by_query([(atom, truth == "true") for truth, atom in answers], queries)


def clingo(program, queries):
    lines = [f"{predicate.atom(row)}." for predicate, row in program.facts]
    for rule in program.rules:
        body = ", ".join(literal.clingo or literal.text for literal in rule.body)
        lines.append(f"{rule.predicate.atom(rule.head)} :- {body or '#true'}.")
    output = output_of(["clingo", "--verbose=0", "--warn=none"], "\n".join(lines) + "\n", [10, 30])
    return by_query([(atom, True) for atom in output.splitlines()[0].split()], queries)
