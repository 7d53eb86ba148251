"""The check that no two folders include each other."""
import subprocess
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / "tools/check_layout"
TABLE = "| Folder of `src/` | Job |\n|---|---|\n| `low` | a |\n| `high/part`, `high` | b `low` |\n\nText\n"


def check(root, files):
    sound = {"low/a.hpp": "", "low/simd/k.hpp": '#include "low/a.hpp"', "high/part/c.hpp": "",
             "high/b.hpp": '#include <vector>\n#include "low/a.hpp"\n#include "high/part/c.hpp"'}
    for name, text in {"../docs/architecture.md": TABLE, **sound, **files}.items():
        (root / "src" / name).resolve().parent.mkdir(parents=True, exist_ok=True)
        (root / "src" / name).resolve().write_text(text)
    return subprocess.run([CHECK, root], capture_output=True, text=True)


def test_folders_in_order_pass(tmp_path):
    assert check(tmp_path, {}).returncode == 0


@pytest.mark.parametrize("name, text, message", [
    ("low/a.hpp", '\n#include "high/b.hpp"', "src/low/a.hpp:2: low may not include high"),
    ("low/simd/k.hpp", "#include <high/b.hpp>", "low may not include high"),
    ("high/part/c.hpp", '#include "high/b.hpp"', "high/part may not include high"),
    ("low/a.hpp", '#include "../high/b.hpp"', "by its path from src/"),
    ("low/a.hpp", '#include "low/simd/k.hpp"', "only a kernel"),
    ("other/d.cpp", "", "add the folder other"),
])
def test_a_fault_is_named(tmp_path, name, text, message):
    result = check(tmp_path, {name: text})
    assert result.returncode == 1
    assert message in result.stderr
