"""What a user gets: the source archive, a clone installed under a prefix, the Debian package.

One build serves all tests. The archive becomes a repository, a clone of that is built, installed
and packaged, and every copy of the sources is deleted before anything installed is tried.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))

from links_test import broken_links  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
SCRATCH = Path(tempfile.mkdtemp()).resolve()
PREFIX = SCRATCH / "the user's prefix"
STAGE = SCRATCH / "staging area"
PACKAGE = SCRATCH / "ooddl.deb"
UNPACKED = SCRATCH / "unpacked"

HAS_GIT = shutil.which("git")
HAS_DPKG = shutil.which("dpkg-shlibdeps")
ANSWERS = "V = q\nV = r\nV = w\n"

archives: dict[str, bytes] = {}
staged: dict[str, set[str]] = {}


def run(*command, cwd=SCRATCH, **variables):
    """No setting of the make that runs the tests reaches the command."""
    environment = {"PATH": os.environ["PATH"], "HOME": SCRATCH, "LC_ALL": "C.UTF-8"} | variables
    result = subprocess.run(command, cwd=cwd, env=environment, stdin=subprocess.DEVNULL,
                            capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise AssertionError(f"{command}: status {result.returncode}\n{result.stderr}")
    return result.stdout


def make(folder, *arguments):
    run("make", "-j2", "CFLAGS=-O0", "LDCONFIG=true", *arguments, cwd=folder)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def make_archive(folder, build):
    make(folder, "dist", f"BUILD={build}")
    return next(build.glob("ooddl-*.tar.gz"))


def get_sources(work):
    archive = make_archive(ROOT, work / "first")
    run("tar", "xf", archive, cwd=work)
    origin = work / archive.name.removesuffix(".tar.gz")
    archives.update(first=archive.read_bytes(),
                    second=make_archive(origin, work / "second").read_bytes())
    if not HAS_GIT:
        return origin
    run("git", "init", cwd=origin)
    run("git", "add", ".", cwd=origin)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Start", cwd=origin)
    run("git", "clone", origin.as_uri(), work / "a clone")
    return work / "a clone"


def stage_and_remove(sources):
    folders = [f"DESTDIR={STAGE}", "PREFIX=/opt/o", "LIBDIR=/opt/o/lib64"]
    make(sources, "install", *folders)
    staged["installed"] = files_in(STAGE)
    (STAGE / "opt/o/lib64/ooddl/other.so").touch()
    make(sources, "uninstall", *folders)
    staged["left"] = files_in(STAGE)


def setUpModule():
    unittest.addModuleCleanup(shutil.rmtree, SCRATCH)
    with tempfile.TemporaryDirectory() as work:
        sources = get_sources(Path(work))
        stage_and_remove(sources)
        make(sources, "install", f"PREFIX={PREFIX}", f"LIBDIR={PREFIX}/lib/elsewhere")
        if HAS_DPKG:
            make(sources, "deb")
            shutil.move(next(sources.glob("build/ooddl_*.deb")), PACKAGE)
            run("dpkg-deb", "--extract", PACKAGE, UNPACKED)


class SourceTest(unittest.TestCase):
    def test_the_archive_is_made_again_byte_for_byte_without_git(self):
        self.assertTrue(archives["first"] == archives["second"])

    def test_staged_files_keep_to_their_folders(self):
        self.assertEqual({"/".join(Path(name).parts[:3]) for name in staged["installed"]},
                         {"opt/o/bin", "opt/o/include", "opt/o/lib64", "opt/o/share"})
        self.assertIn("opt/o/share/bash-completion/completions/ooddl-query", staged["installed"])

    def test_the_licence_is_installed(self):
        self.assertIn("opt/o/share/doc/ooddl/LICENSE", staged["installed"])

    def test_uninstall_leaves_only_what_others_put_there(self):
        self.assertEqual(staged["left"], {"opt/o/lib64/ooddl/other.so"})


class PrefixTest(unittest.TestCase):
    prefix = PREFIX
    libraries = PREFIX / "lib/elsewhere"
    pkg_config_options: list[str] = []

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.documents = self.prefix / "share/doc/ooddl"

    def query(self, *arguments):
        return run(self.prefix / "bin/ooddl-query", *arguments, cwd=self.documents)

    def main_query(self, *options):
        return self.query(*options, "vP(V,o2)", "examples/pointsto.oodl")

    def pkg_config(self, *options):
        return run("pkg-config", *self.pkg_config_options, *options, "ooddl",
                   PKG_CONFIG_PATH=self.libraries / "pkgconfig")

    def flags(self, *options):
        return shlex.split(self.pkg_config(*options))

    def embed(self, *flags, **variables):
        """Builds and runs the example, and returns what it asks of the loader."""
        source = self.documents / "examples/embedding/impact.c"
        program = self.folder / "impact"
        run("cc", source, *flags, "-o", program)
        self.assertEqual(run(program, **variables), source.with_suffix(".expected").read_text())
        return run("readelf", "--dynamic", program)

    def test_the_main_query(self):
        self.assertEqual(self.main_query(), ANSWERS)

    def test_maude_is_found_by_name(self):
        self.assertEqual(self.main_query("--strategy=maude"), ANSWERS)

    def test_embedding_with_the_shared_library(self):
        needs = self.embed(*self.flags("--cflags", "--libs"), LD_LIBRARY_PATH=self.libraries)
        self.assertIn("[libooddl.so.0]", needs)

    def test_embedding_with_the_static_library(self):
        needs = self.embed("-static", *self.flags("--static", "--cflags", "--libs"))
        self.assertNotIn("libooddl", needs)

    def test_embedding_with_only_our_library_static(self):
        needs = self.embed("-l:libooddl.a", "-Wl,--as-needed",
                           *self.flags("--static", "--cflags", "--libs"))
        self.assertIn("[libgmp.so", needs)
        self.assertNotIn("libooddl", needs)

    def test_the_example_plug_in(self):
        plugin = self.folder / "naive.so"
        run("cc", "-shared", "-fPIC", *self.flags("--cflags"),
            *self.documents.glob("examples/plugin/*.c"), "-o", plugin)
        self.assertEqual(self.main_query(f"--plugin={plugin}", "--strategy=naive"), ANSWERS)

    def test_the_libraries_export_what_the_header_declares_and_no_more(self):
        header = run("cc", "-E", "-P", self.prefix / "include/ooddl.h")
        declared = set(re.findall(r"\b(ooddl_\w+)\((?!\*)", header))
        declared -= set(re.findall(r"(?:static inline|typedef) .*?(ooddl_\w+)\(", header))
        for name, option in (("libooddl.a", "--extern-only"), ("libooddl.so", "--dynamic")):
            symbols = run("nm", "--defined-only", option, self.libraries / name)
            self.assertEqual(set(re.findall(r"^\w+ \w (\S+)$", symbols, re.M)), declared)

    def test_the_links_of_the_manual(self):
        self.assertEqual(broken_links(self.documents), [])

    def test_the_version(self):
        self.assertEqual(self.query("--version"), "ooddl-query " + self.pkg_config("--modversion"))

    def test_souffle_has_a_folder_of_its_own(self):
        home = Path(self.pkg_config("--variable=souffledir").strip().replace("\\", ""))
        (self.folder / "p.dl").write_text(".decl p(a: number)\n.printsize p\np(1). p(2).")
        run("souffle", "-o", "made", "-g", "p.cpp", "p.dl", cwd=self.folder,
            PATH=str(home / "bin"))
        self.assertEqual(run(self.folder / "made"), "p\t2\n")
        run("cc", "-E", "-x", "c++", "-I", home / "include", self.folder / "p.cpp")
        self.assertEqual(list(self.prefix.glob("*/souffle")), [])

    @unittest.skipUnless(shutil.which("javac"), "there is no JDK")
    def test_one_command_makes_facts_of_java_and_the_next_asks(self):
        run("javac", "-g", "-d", self.folder, self.documents / "examples/java/Shop.java")
        run(self.prefix / "bin/ooddl-java", self.folder / "facts", self.folder)
        self.assertEqual(self.query("-F", self.folder / "facts", 'constant("Shop", 11, fee, C)',
                                    self.folder / "facts/analyses.oodl"), "C = 6\n")

    def manual_page(self, command):
        """Its text, which must have all of the command's help."""
        page = next(self.prefix.glob(f"share/man/man1/{command}.1*"))
        render = 'gzip -dcf "$0" | groff -man -ww -Tutf8 -P-cbou -rLL=300n 2>&1'
        text = run("sh", "-c", render, page)
        self.assertNotRegex(text, "warning:|@[A-Z]+@")
        words = " ".join(text.split())
        usage = run(self.prefix / "bin" / command, "--help")
        for line in re.findall(r"^(?:Usage:|  -| {7}).*", usage, re.M):
            self.assertIn(" ".join(line.removeprefix("Usage:").split()), words)
        return text

    def test_the_manual_pages_agree_with_the_commands(self):
        self.manual_page("ooddl-souffle")
        self.manual_page("ooddl-java")
        text = self.manual_page("ooddl-query")
        examples = re.findall(r"\$ ooddl-query (.*)\n((?:.+\n)*)", text)
        self.assertTrue(examples)
        for arguments, shown in examples:
            self.assertEqual(self.query(*shlex.split(arguments)).split(), shown.split())


@unittest.skipUnless(HAS_DPKG, "this is not a Debian system")
class PackageTest(PrefixTest):
    prefix = UNPACKED / "usr"
    libraries = UNPACKED / "usr/lib"
    pkg_config_options = ["--define-prefix"]

    def test_its_licence(self):
        self.assertIn("the ooddl authors", (self.documents / "copyright").read_text())

    def test_what_it_needs(self):
        def packages(field):
            entries = run("dpkg-deb", "--field", PACKAGE, field).split(",")
            return {entry.split()[0] for entry in entries}

        self.assertEqual(packages("Depends"),
                         {"libc6", "libedit2", "libffi8", "libgmp10", "zlib1g"})
        self.assertEqual(packages("Recommends"), {"graphviz", "libsqlite3-0", "maude"})
        self.assertLessEqual({"default-jdk-headless", "libasm-java"}, packages("Suggests"))

    def test_its_files_belong_to_root_and_match_their_sums(self):
        for line in run("dpkg-deb", "--contents", PACKAGE).splitlines():
            self.assertRegex(line, r"^(-rw-r--r--|[-d]rwxr-xr-x|lrwxrwxrwx) root/root ")
        run("dpkg-deb", "--control", PACKAGE, self.folder)
        run("md5sum", "--check", self.folder / "md5sums", cwd=UNPACKED)
