"""The manual's links lead somewhere, also once it is installed, and the paths it names exist."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LISTING = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"`[^`]*`")
# What a path in the manual starts with, if it is one of the sources'.
FOLDERS = {".ci", "api", "base", "bench", "bes", "cli", "datalog", "docs", "examples", "explain",
           "facts", "include", "maintain", "net", "oodl", "packaging", "plugins", "souffle",
           "store", "tabling", "tests", "tools"}
UNLAYERED = {"bench", "examples", "tests"}
# These are the reader's own files, or Doop's, in a folder that is named like one of ours.
FOREIGN = re.compile(r"facts/(.*\.(facts|dl))?|souffle/tests/.*")


def pages(root):
    return [root / "README.md", *sorted((root / "docs").rglob("*.md"))]


def prose(page):
    return LISTING.sub("", page.read_text())


def links(page):
    """The file and the anchor of each relative link."""
    for target in re.findall(r"\]\(([^)]*)\)", CODE.sub("", prose(page))):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub makes them from the headings, but for the numbers that it gives to repeats."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)}


def broken_links(root):
    return [f"{page.relative_to(root)}: {file}#{anchor}"
            for page in pages(root) for file, anchor in links(page)
            if not file.exists() or (anchor and anchor not in anchors(file))]


def named_paths(page):
    """Those with a placeholder in capitals or a wildcard are left out."""
    for path in re.findall(r"(?<![\w/.$)-])[\w.]+/[\w./*+-]*", page.read_text()):
        path = path.rstrip(".")
        if (path.split("/")[0] in FOLDERS and not FOREIGN.fullmatch(path)
                and not re.search(r"[A-Z]{3}|\*", path)):
            yield path


class LinksTest(unittest.TestCase):
    maxDiff = None

    def test_links_and_anchors_resolve(self):
        self.assertEqual(broken_links(ROOT), [])

    def test_named_paths_exist(self):
        named = [(page, path) for page in pages(ROOT) for path in named_paths(page)]
        self.assertGreater(len(named), 50)
        self.assertEqual([f"{page.name}: {path}" for page, path in named
                          if not (ROOT / path).exists() and not (ROOT / "include" / path).exists()],
                         [])

    def test_the_readme_lists_every_page(self):
        readme, *others = pages(ROOT)
        index = readme.read_text().split("## Documentation")[1]
        self.assertEqual([page for page in others if f"({page.relative_to(ROOT)})" not in index],
                         [])

    def test_the_architecture_names_every_folder_of_sources(self):
        page = (ROOT / "docs/internals/architecture.md").read_text()
        folders = {file.parent.relative_to(ROOT) for folder in FOLDERS - UNLAYERED
                   for file in (ROOT / folder).rglob("*.c")}
        self.assertEqual(sorted(folder for folder in folders if f"`{folder}/`" not in page), [])

    def test_pages_that_the_sources_name_exist(self):
        sources = [file for folder in FOLDERS
                   for file in (ROOT / folder).rglob("*")
                   if file.suffix in (".c", ".h", ".in", ".java", ".py")]
        self.assertEqual([f"{file.relative_to(ROOT)}: {page}" for file in sources
                          for page in re.findall(r"\bdocs/[\w/\\-]+\.md",
                                                 file.read_text(errors="replace"))
                          if not (ROOT / page.replace("\\", "")).exists()], [])
