"""Plain seminaive evaluation of a generated program, a tuple at a time, that counts its work.

A join starts at the atom that changed, and takes tests first, then functions, and then whatever has
an entity bound. Its work is one for each binding that reaches an atom or the head.
"""
from collections import defaultdict

from analyses import DIFFERENT, FIELDS, KINDS, RECORDS, WILDCARD


def variables(atom):
    return {name for name in atom.arguments if name != WILDCARD and not name.startswith('"')}


def rank(atom, bound):
    """Less for an atom that should come sooner."""
    if variables(atom) <= bound:
        return 0, 0
    if atom.negated or atom.relation is DIFFERENT:
        return 5, 0
    known = [sort for name, sort in zip(atom.arguments, atom.relation.sorts) if name in bound]
    if atom.relation.is_function and atom.arguments[0] in bound:
        return 1, -len(known)
    return (2 if set(known) - set(KINDS) else 4), -len(known)


def order(first, body):
    atoms, bound = [first], variables(first)
    rest = [atom for atom in body if atom is not first]
    while rest:
        atoms.append(min(rest, key=lambda atom: rank(atom, bound)))
        rest.remove(atoms[-1])
        bound |= variables(atoms[-1])
    return atoms


def as_tuple(names):
    return f"({''.join(f'{name}, ' for name in names)})"


class Evaluation:
    def __init__(self, program):
        self.work = 0
        self.rows = defaultdict(set)
        self.indexes = defaultdict(dict)  # by relation and columns
        for relation, rows in program.facts.items():
            self.insert(relation, rows)
        for rules in program.strata:
            self.solve(rules)

    def insert(self, relation, rows):
        self.rows[relation].update(rows)
        for columns, index in self.indexes[relation].items():
            self.enter(index, columns, rows)

    @staticmethod
    def enter(index, columns, rows):
        for row in rows:
            index.setdefault(tuple([row[i] for i in columns]), []).append(row)

    def index(self, relation, columns):
        if columns not in self.indexes[relation]:
            self.enter(self.indexes[relation].setdefault(columns, {}), columns, self.rows[relation])
        return self.indexes[relation][columns]

    def compile(self, rule, first):
        """A function from rows of the first atom to the head's, with the fields of new records.
        Each atom is a comprehension over the bindings so far, which keeps only live variables."""
        atoms = order(first, rule.body)
        results = [name for atom in (rule.head, *rule.built) for name in atom.arguments
                   if not name.startswith("new")]
        steps, bound = [], []
        for i, atom in enumerate(atoms):
            live = set(results).union(*map(variables, atoms[i + 1:]))
            kept = sorted((set(bound) | variables(atom)) & live)
            steps.append(self.compile_step(atom, bound, kept, i == 0))
            bound = kept
        records = "".join(f" for {atom.arguments[0]} in [make('{atom.relation.name}', "
                          f"{', '.join(atom.arguments[1:])})]" for atom in rule.built)
        head = eval(f"lambda bindings: {{{as_tuple(rule.head.arguments)} "
                    f"for {as_tuple(bound)} in bindings{records}}}", {"make": self.make_record})

        def join(bindings):
            for step in steps:
                self.work += len(bindings)
                bindings = step(bindings)
            self.work += len(bindings)
            return head(bindings)
        return join

    def compile_step(self, atom, bound, kept, is_first):
        arguments = atom.arguments
        columns = tuple(i for i, name in enumerate(arguments) if name in bound or name[0] == '"')
        key = as_tuple(arguments[i] for i in columns)
        free = as_tuple(WILDCARD if i in columns else name for i, name in enumerate(arguments))
        index = None
        if is_first:
            names = [f"column{i}" if i in columns or name in arguments[:i] else name
                     for i, name in enumerate(arguments)]
            row = as_tuple(names)
            loop = f"for {row} in bindings if {row} == {as_tuple(arguments)}"
        elif atom.relation is DIFFERENT:
            loop = f"for {as_tuple(bound)} in bindings if {atom}"
        else:
            index = self.index(atom.relation, columns)
            loop = f"for {as_tuple(bound)} in bindings " + (
                f"if {key} not in index" if atom.negated else f"for {free} in index.get({key}, ())")
        return eval(f"lambda bindings: [{as_tuple(kept)} {loop}]", {"index": index})

    def make_record(self, name, *parts):
        row = (f"[{', '.join(parts)}]", *parts)
        if row not in self.rows[FIELDS[name]]:
            self.insert(FIELDS[name], [row])
        return row[0]

    def solve(self, rules):
        """One relation's new rows are inserted and joined at a time."""
        own = {rule.head.relation for rule in rules}
        readers, pending = defaultdict(list), defaultdict(set)
        for rule in rules:
            recursive = [atom for atom in rule.body if atom.relation in own]
            for atom in recursive:
                readers[atom.relation].append((rule.head.relation, self.compile(rule, atom)))
            if not recursive:
                first = min((atom for atom in rule.body if self.can_start(atom)),
                            key=lambda atom: len(self.rows[atom.relation]))
                pending[rule.head.relation] |= self.compile(rule, first)(self.rows[first.relation])
        while pending:
            relation = next(iter(pending))
            rows = pending.pop(relation) - self.rows[relation]
            self.insert(relation, rows)
            for head, join in readers[relation] if rows else ():
                pending[head] |= join(rows)

    @staticmethod
    def can_start(atom):
        return (not atom.negated and atom.relation.name not in RECORDS and
                bool(set(atom.relation.sorts) - set(KINDS)))
