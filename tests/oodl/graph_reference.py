"""Prints seeded random graphs, and what NetworkX says each function of the graph library gives.

    graph_reference.py FIRST END

The output is a Python list with, for each seed, the OODL definitions of a graph, and a mapping from
calls to their values. Weights are negative only where no cycle is.
"""
import itertools
import random
import sys

import networkx

# A node's number, and its value in each of the types that are tried.
NODES = [lambda n: n * 7 - 20, lambda n: f"n{n}", lambda n: (n // 3, f"m{n % 3}")]


def written(value):
    return repr(value).replace("'", '"')


def random_edges(rng, nodes):
    pairs = list(itertools.product(nodes, repeat=2))
    if rng.random() < 0.35:
        pairs = list(itertools.combinations(rng.sample(nodes, len(nodes)), 2))
    return set(rng.sample(pairs, min(len(pairs), rng.randint(0, 5 * len(nodes) // 2))))


def random_weights(rng, nodes, edges):
    """Adding the difference of a height at the two ends leaves each cycle's length as it was."""
    spread = rng.choice([0, 0, 6])
    height = {node: rng.randint(0, spread) for node in nodes}
    return {(a, rng.randint(0, 9) + height[a] - height[b], b)
            for a, b in sorted(edges) for _ in range(rng.choice([1, 1, 2]))}


def cut_points(graph):
    for start in graph:
        dominator = networkx.immediate_dominators(graph, start)
        for end in set(dominator) - {start}:
            cut = dominator[end]
            while cut != start:
                yield start, cut, end
                cut = dominator[cut]


def generations(graph):
    if not networkx.is_directed_acyclic_graph(graph):
        return None
    return [node for nodes in networkx.topological_generations(graph) for node in sorted(nodes)]


def unweighted(edges, source, target, limit):
    graph = networkx.DiGraph(list(edges))
    rooted = graph.copy()
    rooted.add_node(source)
    steps = networkx.single_source_shortest_path_length(rooted, source)
    return {
        "closure(g)": set(networkx.transitive_closure(graph, reflexive=True).edges),
        "cutPoints(g)": set(cut_points(graph)),
        "degrees(g)": set(graph.degree),
        "inDegrees(g)": set(graph.in_degree),
        "outDegrees(g)": set(graph.out_degree),
        "flipEdges(g)": set(graph.reverse().edges),
        "frontiersFrom(source, g)": set(enumerate(map(frozenset,
                                                      networkx.bfs_layers(rooted, [source])))),
        "invert(g)": set(networkx.complement(graph).edges),
        "isCyclic(g)": not networkx.is_directed_acyclic_graph(graph),
        "reachable(source, target, g)": target in steps,
        "reachableFrom(source, g)": networkx.descendants(rooted, source) | {source},
        "unreachableFrom(source, g)": set(graph) - set(steps),
        "stronglyConnectedComponents(g)": set(map(frozenset,
                                                  networkx.strongly_connected_components(graph))),
        "topologicalSort(g)": generations(graph),
        "toUndirected(g)": set(graph.to_undirected().to_directed().edges),
        "withinEdgesOf(source, limit, g)": {node for node in steps if steps[node] <= limit},
    }


def weighted(edges, source, target, limit):
    graph = networkx.MultiDiGraph()
    graph.add_weighted_edges_from((a, b, weight) for a, weight, b in edges)
    apart = {(a, b, length) for a, lengths in networkx.all_pairs_bellman_ford_path_length(graph)
             for b, length in lengths.items()}
    both_ways = networkx.union(graph, networkx.MultiDiGraph())
    both_ways.add_weighted_edges_from(graph.reverse().edges(data="weight"))
    graph.add_node(source)
    lengths = networkx.single_source_bellman_ford_path_length(graph, source)
    return {
        "distances(w)": apart,
        "boundedDistances(3 * limit, w)": {row for row in apart if row[2] <= 3 * limit},
        "distancesFrom(source, w)": set(lengths.items()),
        "distance(source, target, w)": lengths.get(target),
        "withinDistanceOf(source, 3 * limit, w)": {node for node in lengths
                                                   if lengths[node] <= 3 * limit},
        "toUndirectedWeighted(w)": {(a, weight, b)
                                    for a, b, weight in both_ways.edges(data="weight")},
    }


def case(seed):
    rng = random.Random(seed)
    nodes = list(map(NODES[seed % len(NODES)], range(rng.randint(2, 14))))
    edges = random_edges(rng, nodes)
    arcs = random_weights(rng, nodes, edges)
    source, target, limit = rng.choice(nodes), rng.choice(nodes), rng.randint(-1, 3)
    kind = ["Int", "String", "(Int, String)"][seed % len(NODES)]
    text = (f"val g: Set[({kind}, {kind})] = Set({written(sorted(edges))[1:-1]})\n"
            f"val w: Set[({kind}, Int, {kind})] = Set({written(sorted(arcs))[1:-1]})\n"
            f"val source = {written(source)}\nval target = {written(target)}\n"
            f"val limit = {limit}\n")
    return text, unweighted(edges, source, target, limit) | weighted(arcs, source, target, limit)


print([case(seed) for seed in range(int(sys.argv[1]), int(sys.argv[2]))])
