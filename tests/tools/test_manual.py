"""The manual's commands run, its figures come out, and its links lead somewhere."""

import json
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE)


def test_the_tutorial_runs_as_it_says(tmp_path):
    """tools/test_slurm runs the block that submits a job."""
    for name in ("build", "docs", "input", "tools"):
        (tmp_path / name).symlink_to(ROOT / name)
    script = "".join(block for block in blocks("sh") if "sbatch" not in block)
    result = subprocess.run(["bash", "-ec", script], cwd=tmp_path, capture_output=True, text=True,
                            stdin=subprocess.DEVNULL)
    assert result.returncode == 0 and "metachron: warning" not in result.stderr, result.stderr

    def rate(name):
        return json.loads((tmp_path / "output" / name / "summary.json").read_text())["mean_flow_rate_x"]

    lone, soft, cell = map(float, re.findall(r"(\d+) µm³/s", TUTORIAL))
    study = json.loads((tmp_path / "output/cilium/converge/converge.json").read_text())
    found = [study["mean_flow_rate_x"]["value"], *map(rate, ("cilium", "traced", "soft", "cell"))]
    assert found == pytest.approx([lone, lone, lone, soft, cell], rel=0.01)
    flows = {float(lag): float(flow) for lag, flow in re.findall(r"lag +(\S+): +(\S+) µm/s", result.stdout)}
    assert max(flows, key=flows.get) < 0 and flows[0] < 0.15 * max(flows.values())
    for path in [*re.findall(r"`(output/[^`]+)`", TUTORIAL), "sweep.png",
                 "output/drawn/catalyst/tubes_000006.png"]:
        assert (tmp_path / path).exists()


def test_the_tutorial_quotes_its_files():
    quoted = [*blocks("toml"), *blocks("python")]
    for block, name in zip(quoted, ["input/cilium.toml", "input/cell.toml", "docs/examples/sweep.py"],
                           strict=True):
        assert all(line in (ROOT / name).read_text() for line in block.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"[^\[]\]\(([^)#\s:]*)#?([^)\s:]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            heads = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", head.lower()).replace(" ", "-") for head in heads]


def test_every_row_of_the_validation_names_a_check_that_exists():
    rows = re.findall(r"^\| .* \|$(?!\n\|---)", (ROOT / "docs" / "validation.md").read_text(), re.MULTILINE)
    found = subprocess.run([ROOT / "tools" / "validate", "--list"],
                           capture_output=True, text=True, check=True).stdout
    for row in rows:
        names = re.findall(r"`([^`]+)`", row.split("|")[-2])
        assert names and all(f"== {name}\n" in found for name in names), row
