#!/usr/bin/env python3
"""Measures ooddl beside Soufflé and SWI-Prolog, checks the answers, and prints Markdown tables."""
import argparse
import os
import sys
from collections.abc import Callable, Collection
from pathlib import Path

import folders
import laddder
import mono_rows
import oodl_rows
import report
import rule_set_rows
import sections
import updates
from engines import PEERS, Setup
from inputs import ROOT
from workloads import ANALYSES, ROWS

ENGINES = ["auto", "bes", "tabled", "seminaive", *PEERS]
FOLDER_ENGINES = ["auto", "bes", "tabled", "souffle"]
SECTIONS = {"peers": sections.peers, "analyses": folders.section, "order": sections.order,
            "scale": sections.scale, "questions": sections.questions, "oodl": oodl_rows.section,
            "rule-sets": rule_set_rows.section, "dialect": sections.dialect,
            "updates": updates.section, "laddder": laddder.section, "monos": mono_rows.section}


def names_among(known: Collection[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        for name in text.split(","):
            if name not in known:
                raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(known)}")
        return text.split(",")

    return names


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def file_column(text: str) -> tuple[str, int]:
    name, _, column = text.rpartition(":")
    return name, positive(column) - 1


def add_folder_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("Soufflé programs of your own, in place of the sections")
    group.add_argument("--programs", type=Path, metavar="DIR",
                       help="run each DIR/NAME/program.dl on DIR/NAME/facts/, and compare outputs")
    group.add_argument("--only", type=lambda text: text.split(","), default=["*"], metavar="A,B",
                       help="those with these names, in which * is a wildcard")
    group.add_argument("--ask", metavar="QUERY",
                       help="in place of that, time this query with random values for its {}, as "
                       "in 'vP(\"{}\", H)'")
    group.add_argument("--values", type=file_column, metavar="FILE:COLUMN",
                       help="draw them from this column, counted from 1, of a file in facts/ "
                       "(default: from the values for which the query has answers)")


def check_folder_options(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    if not options.programs:
        if options.ask or options.values or options.only != ["*"]:
            parser.error("--only, --ask and --values need --programs")
    elif options.baseline or options.plot:
        parser.error("--programs goes with neither --baseline nor --plot")
    elif not folders.find(options.programs, options.only):
        parser.error(f"{options.programs} has no {' or '.join(options.only)}/program.dl")
    elif options.ask and (folders.PLACE not in options.ask or set(options.engines) <= set(PEERS)):
        parser.error("--ask needs a {} in its query, and a strategy in --engines")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    for option, known in (("rows", [row.name for row in ROWS] + [row.name for row in ANALYSES]),
                          ("sections", list(SECTIONS))):
        parser.add_argument(f"--{option}", type=names_among(known), default=known, metavar="A,B",
                            help=f"default: {', '.join(known)}")
    parser.add_argument("--engines", type=names_among(ENGINES), metavar="A,B",
                        help=f"default: {', '.join(ENGINES)}; with --programs, "
                        f"{', '.join(FOLDER_ENGINES)}")
    parser.add_argument("--repetitions", type=positive, default=3, metavar="N",
                        help="take the median of N runs (default: 3)")
    parser.add_argument("--timeout", type=positive, metavar="SECONDS",
                        help="for each run (default: 30; with --programs, 600)")
    parser.add_argument("--cache", type=Path, metavar="DIR",
                        default=os.environ.get("OODDL_BENCH_CACHE", ROOT / "build/bench-cache"),
                        help="inputs and compiled programs (default: $OODDL_BENCH_CACHE, or "
                        "build/bench-cache)")
    parser.add_argument("--edits", type=positive, default=1000, metavar="N",
                        help="edits that the sections 'updates', 'laddder' and 'monos' make and "
                        "undo (default: 1000)")
    parser.add_argument("--questions", type=positive, default=200, metavar="N",
                        help="random queries for --ask and the section 'questions' (default: 200)")
    parser.add_argument("--baseline", type=Path, metavar="PATH",
                        help="in place of the sections, set each row beside this other build of "
                        "ooddl-query")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="draw the section 'peers'")
    parser.add_argument("--prepare", action="store_true", help="only fill the cache")
    add_folder_options(parser)
    options = parser.parse_args()
    options.engines = options.engines or (FOLDER_ENGINES if options.programs else ENGINES)
    options.timeout = options.timeout or (600 if options.programs else 30)
    check_folder_options(parser, options)
    if options.plot and (options.baseline or "peers" not in options.sections):
        parser.error("--plot needs the section 'peers'")
    if options.baseline and not (options.baseline.is_file()
                                 and os.access(options.baseline, os.X_OK)):
        parser.error(f"--baseline: {options.baseline} is not a command")
    return options


def main() -> int:
    options = parse_options()
    command = Path(os.environ.get("OODDL_QUERY", ROOT / "build/ooddl-query")).resolve()
    setup = Setup(command.parent, options.cache.resolve(), options.timeout, options.repetitions)
    run = sections.Run(setup, [row for row in ROWS if row.name in options.rows], options.engines,
                       options.baseline and options.baseline.resolve(), options.edits,
                       [row for row in ANALYSES if row.name in options.rows], options.questions)
    programs = folders.find(options.programs, options.only) if options.programs else []
    if options.prepare and programs:
        folders.prepare(run, programs)
    elif options.prepare:
        sections.prepare(run)
        laddder.prepare(run)
        folders.prepare(run, folders.own(run))
    elif run.strategies and not command.exists():
        sys.exit(f"{command} is missing: run `make bench`")
    elif options.ask:
        questions = folders.Questions(options.ask, options.questions, options.values)
        print(folders.bound_questions(run, programs, questions), flush=True)
    elif programs:
        print(folders.whole_runs(run, programs), flush=True)
    elif options.baseline:
        print(sections.baseline(run), flush=True)
    else:
        for name in options.sections:
            if name == "peers" or run.strategies:
                print(SECTIONS[name](run), flush=True)
    if options.plot:
        options.plot.write_text(report.plot(run.results, run.engines))
    for note in sorted(run.skipped):
        print(f"Skipped {note}.")
    for fault in run.faults:
        print(f"FAILED {fault}")
    return 1 if run.faults else 0


if __name__ == "__main__":
    sys.exit(main())
