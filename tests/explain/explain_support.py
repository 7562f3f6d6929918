"""Runs the command on a program given as text, and reads its proofs and graphs."""

import json
import os
import subprocess
from pathlib import Path

STRATEGIES = ["bes", "tabled", "seminaive"]
CASES = Path(__file__).resolve().parent.parent / "cases" / "explain"


def complete(program, *arguments, strategy):
    """The program is text, bytes or a path."""
    command = [os.environ["OODDL_QUERY"], "--strategy=" + strategy, *arguments]
    if strategy == "naive":
        command.insert(1, "--plugin=" + os.environ["OODDL_NAIVE"])
    if isinstance(program, Path):
        command, program = command + [str(program)], b""
    else:
        command.append("-")
    text = program.encode() if isinstance(program, str) else program
    result = subprocess.run(command, input=text, capture_output=True, timeout=300, check=False)
    if result.returncode != 0 or (result.stderr and "--stats" not in arguments):
        raise AssertionError(f"{command} gave {result.returncode}: {result.stderr!r}\n{text!r}")
    return result


def run(program, *arguments, strategy="auto"):
    return complete(program, *arguments, strategy=strategy).stdout


def statistics(program, query, strategy):
    lines = complete(program, "--stats", query, strategy=strategy).stderr.decode().splitlines()
    return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}


def why(program, query, *arguments, strategy="auto"):
    return json.loads(run(program, "--why", "--format=json", "--graph-limit=0", *arguments, query,
                          strategy=strategy))


def tuple_of(step):
    return (step["predicate"], *step["arguments"])


def heights(steps):
    """Of every step, counting rules and joins. Fails if the steps form a cycle."""
    found = {}
    while len(found) < len(steps):
        before = len(found)
        for step in reversed(steps):
            if all(child in found for child in step["children"]):
                below = max((found[child] for child in step["children"]), default=0)
                found[step["id"]] = below + (step["kind"] in ("rule", "join"))
        if len(found) == before:
            raise AssertionError("the proof is circular")
    return found


def drawn_lines(item):
    return [operation["text"] for operation in item.get("_ldraw_", []) if operation["op"] == "T"]


class Drawing:
    """What Graphviz makes of a graph. A node goes by the first line of its text."""

    def __init__(self, dot):
        result = subprocess.run(["dot", "-Tjson"], input=dot, capture_output=True, check=True)
        if result.stderr:
            raise AssertionError(result.stderr)
        graph = json.loads(result.stdout, strict=False)
        objects = graph.get("objects", [])
        clusters = [item for item in objects if item["name"].startswith("cluster")]
        lines = {item["_gvid"]: drawn_lines(item) for item in objects if item not in clusters}
        self.caption = " ".join(drawn_lines(graph))
        self.nodes = list(lines.values())
        self.titles = sorted(text[0] for text in self.nodes)
        self.notes = {text[0]: text[1:] for text in self.nodes}
        self.clusters = [(drawn_lines(item)[0], {lines[node][0] for node in item["nodes"]})
                         for item in clusters]
        self.links = [(lines[edge["tail"]], lines[edge["head"]], " ".join(drawn_lines(edge)))
                      for edge in graph.get("edges", [])]
        self.edges = sorted((tail[0], head[0], label) for tail, head, label in self.links)
