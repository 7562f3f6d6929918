"""Seeded synthetic inputs. Each generator gives the rows of its relations, by name."""
import functools
import random
from collections.abc import Collection, Mapping

Fact = tuple[int | str, ...]
Relations = Mapping[str, Collection[Fact]]
Pairs = set[tuple[int, int]]


def pairs(rng: random.Random, count: int, nodes: int) -> Pairs:
    rows: Pairs = set()
    while len(rows) < count:
        rows.add((rng.randrange(nodes), rng.randrange(nodes)))
    return rows


def skewed_graph(rng: random.Random, nodes: int, degree: int) -> Pairs:
    """Preferential attachment; edges run from the newer node to the older."""
    ends = [0]
    rows: Pairs = set()
    for node in range(1, nodes):
        targets = {rng.choice(ends) for _ in range(degree)}
        rows.update((node, target) for target in targets)
        ends += sorted(targets) + [node] * len(targets)
    return rows


def procedures(rng: random.Random, count: int, size: int, variables: int) -> Relations:
    cfg, use, define = set(), set(), set()
    for procedure in range(count):
        first = procedure * size
        for point in range(first, first + size - 1):
            cfg.add((point, point + 1))
            if rng.random() < 0.1:
                cfg.add((point, first + rng.randrange(size)))
            use.add((procedure * variables + rng.randrange(variables), point))
            define.add((procedure * variables + rng.randrange(variables), point))
    return {"cfg": cfg, "use": use, "def": define}


@functools.cache
def graphs() -> dict[str, Relations]:
    """Seven inputs drawn from one stream of numbers: a change to one changes those after it."""
    rng = random.Random(1)
    return {
        "tc": {"edge": pairs(rng, 50_000, 1000)},
        "tc-large": {"edge": pairs(rng, 1_000_000, 500_000)},
        "sg": {"par": pairs(rng, 5400, 1000), "sib": pairs(rng, 600, 1000)},
        "join": {name: pairs(rng, 5000, 1000) for name in ("d1", "d2", "c2", "c3", "c4")},
        "triangles": {"edge": skewed_graph(rng, 200_000, 10)},
        "liveness": procedures(rng, 500, 400, 40),
        "win": {"move": pairs(rng, 150_000, 50_000)},
    }


def weighted_graph() -> Relations:
    rng = random.Random(2)
    edges = sorted(pairs(rng, 1_000_000, 250_000))
    return {"edge": [(a, b, rng.randint(1, 100)) for a, b in edges], "source": [(1,)]}


def pointer_code() -> Relations:
    """Assignments and dereferences, mostly within a function, some between neighbours."""
    rng = random.Random(3)
    functions, size = 300, 60
    assign: Pairs = set()
    dereference: Pairs = set()
    for function in range(functions):
        first = function * size
        for _ in range(size * 3 // 4):
            other = max(0, function - rng.randint(1, 5)) if rng.random() < 0.03 else function
            assign.add((first + rng.randrange(size), other * size + rng.randrange(size)))
        chosen = rng.sample(range(first, first + size), size // 2)
        dereference.update(zip(chosen[::2], chosen[1::2]))
    return {"assign": assign, "dereference": dereference}


def bibliography() -> Relations:
    """Two million facts about papers, all strings. Low numbers are the popular ones."""
    rng = random.Random(4)

    def names(pattern: str, count: int) -> list[str]:
        return [pattern.format(f"{rng.getrandbits(24):06x}", i) for i in range(count)]

    def popular(among: list[str]) -> str:
        return among[int(len(among) * rng.random() ** 2)]

    countries = names("Country {}{}", 150)
    institutes = names("University of {} ({})", 5000)
    venues = names("Proceedings of {}, volume {}", 3000)
    authors = names("people/{}/{}", 195_000)
    papers = names("doi:10.{}/paper.{}", 300_000)
    return {
        "located": {(institute, popular(countries)) for institute in institutes},
        "worksAt": {(author, popular(institutes)) for author in authors},
        "publishedIn": {(paper, popular(venues)) for paper in papers},
        "wrote": {(popular(authors), rng.choice(papers)) for _ in range(600_000)},
        "cites": {(rng.choice(papers), popular(papers)) for _ in range(900_000)},
    }


def chain() -> Relations:
    """100,000 links between nodes numbered at random. One token goes all the way."""
    rng = random.Random(5)
    length, tokens = 100_000, 60
    nodes = rng.sample(range(length + 1), length + 1)
    return {
        "next": list(zip(nodes, nodes[1:])),
        "start": [(token, nodes[token * rng.randrange(500)]) for token in range(tokens)],
        "stop": [(token, nodes[rng.randrange(length // 2, length)]) for token in range(1, tokens)],
    }
