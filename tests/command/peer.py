"""The mark of a test that compares with Soufflé itself."""

import shutil
import subprocess
import unittest


def has_souffle():
    """A link to ooddl-souffle would agree with anything that ooddl does."""
    return shutil.which("souffle") and b"ooddl" not in subprocess.run(
        ["souffle", "--version"], capture_output=True, check=False).stdout


needs_souffle = unittest.skipUnless(has_souffle(), "there is no Soufflé on PATH")
