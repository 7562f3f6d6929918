"""Output files, failed writes, and pictures."""

import os
import resource
import signal
import stat

from support import ENDLESS, GRAPH, CommandTest

QUERY = ["path(b, X)", GRAPH]
ANSWERS = b"X = c\nX = d\n"
MANY = ["X = range(0, 100000)", GRAPH]


class FileTest(CommandTest):
    def test_a_new_file_follows_the_umask(self):
        self.assertEqual(self.output("-o", "out", *QUERY, umask=0o027), b"")
        self.assertEqual((self.folder / "out").read_bytes(), ANSWERS)
        self.assertEqual(stat.S_IMODE((self.folder / "out").stat().st_mode), 0o640)
        self.assertEqual(self.names(), ["out"])

    def test_a_replaced_file_keeps_its_permissions(self):
        out = self.write("out", "a longer text than the answers are")
        out.chmod(0o604)
        self.output("--output=out", *QUERY)
        self.assertEqual(out.read_bytes(), ANSWERS)
        self.assertEqual(stat.S_IMODE(out.stat().st_mode), 0o604)

    def test_no_answers_make_an_empty_table(self):
        out = self.write("out", "old")
        self.output("-o", "out", "--format=tsv", "path(d, X)", GRAPH)
        self.assertEqual(out.read_bytes(), b"")

    def test_failures_leave_the_old_file_whole(self):
        def small_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        out = self.write("out", "old")
        self.write("queries", "path(b, X)\nnatural(N)\n")
        self.error(1, "-o", "out", "unknown(X)", GRAPH)
        self.error(3, "-o", "out", "--timeout=0.2", "--queries=queries", GRAPH, ENDLESS)
        self.assertIn("cannot write out: File too large",
                      self.error(1, "-o", "out", *MANY, preexec_fn=small_files))
        self.output("-o", "out", "--check", GRAPH)
        self.assertEqual(out.read_bytes(), b"old")
        self.assertEqual(self.names(), ["out", "queries"])

    def test_a_bad_path_is_found_before_solving(self):
        self.assertIn("cannot write absent/out: No such file",
                      self.error(1, "-o", "absent/out", "natural(N)", ENDLESS))
        self.assertIn("Is a directory", self.error(1, "-o", ".", "natural(N)", ENDLESS))

    def test_an_input_is_not_overwritten(self):
        program = self.write("program.dl", "p(1).")
        self.assertIn("would overwrite", self.error(2, "-o", "./program.dl", "p(X)", "program.dl"))
        self.assertEqual(program.read_text(), "p(1).")

    def test_a_link_is_followed_and_kept(self):
        (self.folder / "links").mkdir()
        link = self.folder / "links/out"
        link.symlink_to("../target")
        for _ in ("dangling", "existing"):
            self.output("-o", "links/out", *QUERY)
            self.assertTrue(link.is_symlink())
            self.assertEqual((self.folder / "target").read_bytes(), ANSWERS)

    def test_a_loop_of_links_is_an_error(self):
        (self.folder / "out").symlink_to("out")
        self.assertIn("symbolic links", self.error(1, "-o", "out", *QUERY))


class StreamTest(CommandTest):
    def test_names_of_standard_output_append_to_its_file(self):
        log = self.write("log", "before\n")
        with log.open("ab") as file:
            for name in ("-", "/dev/stdout", "/dev/fd/1"):
                self.output("-o", name, *QUERY, stdout=file)
        self.assertEqual(log.read_bytes(), b"before\n" + 3 * ANSWERS)

    def test_a_named_pipe_is_written_and_not_replaced(self):
        pipe = self.folder / "pipe"
        os.mkfifo(pipe)
        reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)
        self.output("-o", "pipe", *QUERY)
        self.assertEqual(os.read(reader, 100), ANSWERS)
        self.assertTrue(pipe.is_fifo())

    def test_a_full_device_is_an_error(self):
        with open("/dev/full", "wb") as full:
            for arguments in (QUERY, MANY, ["--count", *QUERY], ["--help"], ["--list-strategies"]):
                message = self.error(1, *arguments, stdout=full)
                self.assertEqual(message.count("No space left on device"), 1, arguments)

    def test_a_closed_pipe_ends_the_command_quietly(self):
        process = self.start(*MANY)
        self.assertEqual(process.stdout.readline(), b"X = 0\n")
        process.stdout.close()
        self.assertEqual(process.stderr.read(), b"")
        self.assertEqual(process.wait(), -signal.SIGPIPE)


class PictureTest(CommandTest):
    def with_dot(self, script):
        self.write("dot", "#!/bin/sh\n" + script).chmod(0o755)
        return {"env": os.environ | {"PATH": f"{self.folder}:{os.environ['PATH']}"}}

    def test_each_type_is_rendered(self):
        starts = {"$(a b); c.svg": b"<?xml", "-T.PNG": b"\x89PNG", "g.pdf": b"%PDF"}
        for name, start in starts.items():
            self.output("--graph=proof", "-o", name, *QUERY)
            self.assertEqual((self.folder / name).read_bytes()[:len(start)], start)
        self.assertEqual(self.names(), sorted(starts))

    def test_any_other_name_gets_dot_text(self):
        self.output("--graph=deps", "-o", "g.dot", GRAPH)
        self.assertIn("digraph", (self.folder / "g.dot").read_text())

    def test_trouble_with_graphviz_keeps_the_old_picture(self):
        picture = self.write("g.svg", "old")
        call = ["--graph=deps", "-o", "g.svg", GRAPH]
        self.assertIn("Install Graphviz",
                      self.error(1, *call, env=os.environ | {"PATH": str(self.folder)}))
        self.assertIn("could not draw", self.error(1, *call, **self.with_dot("echo half; exit 1")))
        self.assertIn("time limit",
                      self.error(3, "--timeout=0.5", *call, **self.with_dot("exec sleep 600")))
        self.assertEqual(picture.read_text(), "old")
        self.assertEqual(self.names(), ["dot", "g.svg"])
