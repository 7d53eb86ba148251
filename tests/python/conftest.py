"""Finds the module beside the program, as tools/build leaves them, and the program's harness."""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "app"))

from harness import PROGRAM  # noqa: E402

os.environ["PYTHONPATH"] = str(Path(PROGRAM).with_name("python"))
sys.path.insert(0, os.environ["PYTHONPATH"])
