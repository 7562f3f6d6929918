"""Results as a Markdown table, and as an SVG plot."""
import math
import statistics
from collections.abc import Iterable, Sequence
from html import escape

from engines import PEERS, Result
from workloads import Row

Results = dict[Row, dict[str, Result]]  # by engine; those that did not run are absent

COLOURS = ("#0072b2", "#009e73", "#56b4e9", "#cc79a7", "#d55e00", "#e69f00")


def label(engine: str) -> str:
    return PEERS.get(engine, engine)


def table(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "".join(f"| {' | '.join(line)} |\n" for line in [header, rule, *lines])


def figure(number: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{number:,.{max(0, 2 - math.floor(math.log10(number)))}f}" if number > 0 else "0"


def cell(result: Result | None) -> str:
    if result is None:
        return ""
    if result.failure:
        return result.failure if result.timed_out else "failed"
    return f"{figure(result.seconds)} s, {result.megabytes:,.0f} MB"


def growth(small: Result, large: Result) -> list[str]:
    """The factors by which time and memory grew."""
    return ["", ""] if small.failure or large.failure else [
        figure(large.seconds / small.seconds), figure(large.megabytes / small.megabytes)]


def measurements(results: Results, engines: Sequence[str]) -> str:
    return table(["Row", "Query", "Answers", *map(label, engines)],
                 ([row.name, f"`{row.query}`", f"{row.answers:,}",
                   *(cell(by_engine.get(engine)) for engine in engines)]
                  for row, by_engine in results.items()))


def are_comparable(*pair: Result) -> bool:
    """A run that timed out counts as taking the time allowed."""
    return (all(result.timed_out or not result.failure for result in pair)
            and not all(result.timed_out for result in pair))


def comparable(results: Results, ours: str, peer: str) -> dict[Row, tuple[Result, Result]]:
    pairs = {row: (by_engine[ours], by_engine[peer]) for row, by_engine in results.items()
             if ours in by_engine and peer in by_engine}
    return {row: pair for row, pair in pairs.items() if are_comparable(*pair)}


def speed(ours: Result, peer: Result) -> str:
    bound = "> " if peer.timed_out else "< " if ours.timed_out else ""
    return bound + figure(peer.seconds / ours.seconds)


def mean(ratios: Iterable[float]) -> str:
    values = list(ratios)
    return figure(statistics.geometric_mean(values)) if values else ""


def ratios(results: Results, strategies: Sequence[str], peer: str) -> str:
    columns = [comparable(results, strategy, peer) for strategy in strategies]
    lines = [[row.name, *(speed(*column[row]) if row in column else "" for column in columns)]
             for row in results if any(row in column for column in columns)]
    for title, full in (("full results", True), ("bound queries", False)):
        lines.append([f"**Geometric mean, {title}**",
                      *(mean(theirs.seconds / ours.seconds for row, (ours, theirs) in column.items()
                             if row.is_full_result == full) for column in columns)])
    lines.append([f"**Memory as a share of {label(peer)}'s, geometric mean**",
                  *(mean(ours.megabytes / theirs.megabytes for ours, theirs in column.values()
                         if not ours.failure and not theirs.failure) for column in columns)])
    return table([f"Times as fast as {label(peer)}", *strategies], lines)


def plot(results: Results, engines: Sequence[str]) -> str:
    """A line for each row, with a dot for each engine on a logarithmic axis of seconds."""
    shown = [(line, number, result) for line, by_engine in enumerate(results.values())
             for number, engine in enumerate(engines)
             if (result := by_engine.get(engine)) and result.seconds > 0]
    powers = [math.log10(result.seconds) for _, _, result in shown] or [0]
    low, high = math.floor(min(powers)), math.floor(max(powers)) + 1
    left, right, top, step = 110, 730, 50, 20
    bottom = top + step * len(results)

    def x(power: float) -> str:
        return f"{left + (right - left) * (power - low) / (high - low):.1f}"

    def text(across: object, down: int, anchor: str, words: str) -> str:
        return f'<text x="{across}" y="{down}" text-anchor="{anchor}">{escape(words)}</text>'

    def dot(across: object, down: int, number: int, hollow: bool) -> str:
        colour = COLOURS[number % len(COLOURS)]
        return (f'<circle cx="{across}" cy="{down}" r="4" stroke="{colour}" stroke-width="1.5" '
                f'fill="{"white" if hollow else colour}" fill-opacity="0.8"/>')

    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{bottom + 40}" '
             'font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>']
    for number, engine in enumerate(engines):
        parts += [dot(left + 100 * number, 18, number, False),
                  text(left + 100 * number + 9, 22, "start", label(engine))]
    for power in range(low, high + 1):
        parts += [f'<path d="M{x(power)} {top - 12}V{bottom - 8}" stroke="#ccc"/>',
                  text(x(power), bottom + 8, "middle", f"{10.0 ** power:g} s")]
    for line, row in enumerate(results):
        parts += [f'<path d="M{left} {top + step * line}H{right}" stroke="#eee"/>',
                  text(left - 10, top + step * line + 4, "end", row.name)]
    parts += [dot(x(power), top + step * line, number, result.timed_out)
              for (line, number, result), power in zip(shown, powers)]
    parts.append(text((left + right) // 2, bottom + 30, "middle",
                      "Whole-process time; a hollow dot is a run stopped at the time limit"))
    return "\n".join(parts) + "\n</svg>\n"
