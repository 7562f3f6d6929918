"""docs/guides/writing-a-strategy.md works as it is written."""
import os
import re
import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))

from support import COMMAND, GRAPH, PATIENCE, ROOT, CommandTest  # noqa: E402

GUIDE = (ROOT / "docs/guides/writing-a-strategy.md").read_text()


def first_block(language):
    return re.findall(f"```{language}\n(.*?)```", GUIDE, re.DOTALL)[0]


class Guide(CommandTest):
    def test_its_strategy_is_built_found_and_run(self):
        (self.folder / "include").symlink_to(ROOT / "include")
        (self.folder / "build").symlink_to(Path(COMMAND).parent)
        self.write("joins.c", first_block("c"))
        result = subprocess.run(["sh", "-ec", first_block("sh")], cwd=self.folder, text=True,
                                env=os.environ | {"PWD": str(self.folder)}, capture_output=True,
                                timeout=PATIENCE, check=False)
        self.assertEqual((result.stdout, result.stderr), ("Z = cy\n" * 2, ""))
        self.assertIn("runs only atoms",
                      self.error(1, "--plugin=joins.so", "--strategy=joins", "path(a, X)", GRAPH))
