"""A seeded ontology of about a thousand rules, of the kinds that OWL RL has, and its data."""
import random

from generators import Relations

CLASSES = 300
REPORTED_CLASSES = 100  # the most general ones, which all the others feed
PROPERTIES = 80
INDIVIDUALS = 150_000
GROUP = 25  # individuals are related within groups, as people are within departments


def class_rules(rng: random.Random) -> list[str]:
    def some_class() -> str:
        return f"class{rng.randrange(CLASSES)}"

    def special_class() -> str:
        return f"class{rng.randrange(CLASSES // 10, CLASSES)}"

    def some_property() -> str:
        return f"property{rng.randrange(PROPERTIES)}"

    rules = [f'member(X, "class{i}") :- class{i}(X).' for i in range(REPORTED_CLASSES)]
    rules += [f"class{rng.randrange(i // 4, i // 2 + 1)}(X) :- class{i}(X)."
              for i in range(1, CLASSES)]
    for _ in range(180):
        rules.append(f"{some_class()}(X) :- {special_class()}(X), {some_class()}(X).")
    for _ in range(180):
        rules.append(f"{some_class()}(X) :- {special_class()}(Y), {some_property()}(X, Y).")
    for _ in range(60):
        rules.append(f"{some_class()}(Y) :- {special_class()}(X), {some_property()}(X, Y).")
    for i in range(PROPERTIES):
        rules.append(f"class{rng.randrange(CLASSES // 10)}({rng.choice('XY')})"
                     f" :- property{i}(X, Y).")
    return rules


def property_rules(rng: random.Random) -> list[str]:
    rules = [f"property{rng.randrange(i // 2)}(X, Y) :- property{i}(X, Y)."
             for i in range(8, PROPERTIES)]
    for _ in range(8):
        one, other = rng.sample(range(PROPERTIES // 2, PROPERTIES), 2)
        rules.append(f"property{one}(Y, X) :- property{other}(X, Y).")
        rules.append(f"property{other}(Y, X) :- property{one}(X, Y).")
    for i in rng.sample(range(4, PROPERTIES), 6):
        rules.append(f"property{i}(X, Z) :- property{i}(X, Y), property{i}(Y, Z).")
    for _ in range(12):
        head, first, second = sorted(rng.sample(range(PROPERTIES), 3))
        rules.append(f"property{head}(X, Z) :- property{first}(X, Y), property{second}(Y, Z).")
    return rules


def program() -> str:
    rng = random.Random(6)
    return "".join(rule + "\n" for rule in class_rules(rng) + property_rules(rng))


def facts() -> Relations:
    rng = random.Random(7)
    names = [f"group{i // GROUP}/individual{i % GROUP}" for i in range(INDIVIDUALS)]
    relations: dict[str, set[tuple[str, ...]]] = {}
    for i, name in enumerate(names):
        relations.setdefault(f"class{rng.randrange(CLASSES // 3, CLASSES)}", set()).add((name,))
        for _ in range(3):
            other = names[i - i % GROUP + rng.randrange(GROUP)]
            relations.setdefault(f"property{rng.randrange(PROPERTIES)}", set()).add((name, other))
    return relations
