"""How a run gains from ranks, and what each rank sends and holds as the carpet grows with them."""

import argparse
import json
import math
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

DECK = """
rod = {length = 6, bending_stiffness = 600, segments = 20}
beat = {type = "fulford_blake", frequency = 15}
carpet = {periodic = true}
time = {end = 1, step = 0.000625}
output = {interval = 1000, precision = "float32"}
"""
DENSE = ["fluid.model=stokes", "carpet.spacing=0.4"]
CASES: dict[str, list[str]] = {"local": [], "sparse": ["fluid.model=stokes"], "dense": DENSE,
                               "contact": [*DENSE, "contact.rods=true"]}
# Of runs on one rank and on two; the speed-up is the median of their ratios.
PAIRS = 5
# Of one rank in the traffic study.
SIDE = 16
# A common cluster network, per rank.
LATENCY, BANDWIDTH = 2e-6, 1e9
SENT = re.compile(r"^E\t\d+\t\d+\t(\d+) bytes\t(\d+) msgs", re.MULTILINE)


class Runner:
    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder = program, folder
        (folder / "carpet.toml").write_text(DECK)

    def run(self, case: str, ranks: int, count: tuple[int, int],
            steps: int, *options: str) -> dict[str, Any]:
        keys = [*CASES[case], f"carpet.count={list(count)}", f"time.end={steps * 0.000625}",
                f"beat.phase_lag=[{-1 / count[0]}, 0]"]
        subprocess.run(["mpirun", "-n", str(ranks),
                        *options, self.program, "run", self.folder / "carpet.toml", "--overwrite", "--output",
                        self.folder / "run", *(f"--set={key}" for key in keys)],
                       check=True, stdout=subprocess.DEVNULL, stdin=subprocess.DEVNULL)
        summary: dict[str, Any] = json.loads((self.folder / "run" / "summary.json").read_text())
        return summary

    def traffic(self, case: str, ranks: int, count: tuple[int, int], steps: int) -> dict[str, Any]:
        """By Open MPI's own monitor, which also counts the messages inside collectives."""
        summary = self.run(case, ranks, count, steps, "--mca", "pml", "ob1,monitoring", "--mca",
                           "pml_monitoring_enable", "1", "--mca", "pml_monitoring_enable_output", "3",
                           "--mca", "pml_monitoring_filename", str(self.folder / "sent"))
        sent = [SENT.findall((self.folder / f"sent.{rank}.prof").read_text()) for rank in range(ranks)]
        return {**summary, "sent": [[sum(int(line[i]) for line in lines) for i in (0, 1)] for lines in sent]}


def speedup(runner: Runner) -> list[dict[str, Any]]:
    rows = []
    for case, count, steps in (("local", (128, 128), 400), ("sparse", (64, 64), 8), ("dense", (64, 32), 8),
                               ("contact", (64, 16), 8)):
        # Each pair runs back to back, so that both meet about the same noise.
        pairs = [[runner.run(case, ranks, count, steps)["stepping_seconds"] for ranks in (1, 2)]
                 for _ in range(PAIRS)]
        gains = [one / two for one, two in pairs]
        rows.append({"case": case, "rods": count[0] * count[1],
                     "one_rank_s": median(one for one, _ in pairs),
                     "two_ranks_s": median(two for _, two in pairs),
                     "speedup": median(gains), "least": min(gains), "most": max(gains)})
    return rows


def traffic(runner: Runner) -> list[dict[str, Any]]:
    rows = []
    for case, steps in (("local", 1000), ("sparse", 4), ("dense", 4)):
        alone = runner.run(case, 1, (SIDE, SIDE), 2 * steps)
        work = alone["stepping_seconds"] / alone["steps"]
        for nx, ny in ((2, 1), (2, 2), (4, 2), (4, 4)):
            # The difference of two runs leaves out the start and the output.
            short, long = (runner.traffic(case, nx * ny, (SIDE * nx, SIDE * ny), n)
                           for n in (steps, 2 * steps))
            size, messages = (max(b[i] - a[i]
                              for a, b in zip(short["sent"], long["sent"])) / steps for i in (0, 1))
            rows.append({"case": case, "ranks": nx * ny, "messages_per_step": messages,
                         "bytes_per_step": size, "largest_rank_mb": long["largest_rank_memory_bytes"] / 1e6,
                         "kind": "measured"})
        rows.append(project(rows[-2], rows[-1], work))
    return rows


def project(on_8: dict[str, Any], on_16: dict[str, Any], work: float) -> dict[str, Any]:
    """With local drag only reductions remain, whose messages grow as log P. With stokes the FFT's transposes
    send one message to every rank, so messages grow in proportion to P, and bytes approach a constant."""
    ranks = 1000
    rise = on_16["messages_per_step"] - on_8["messages_per_step"]
    if on_16["case"] == "local":
        messages = on_16["messages_per_step"] + rise * math.log2(ranks / 16)
        size = on_16["bytes_per_step"] * messages / on_16["messages_per_step"]
    else:
        messages = on_16["messages_per_step"] + rise * (ranks - 16) / 8
        size = on_16["bytes_per_step"] * 16 / 15
    efficiency = work / (work + messages * LATENCY + size / BANDWIDTH)
    return {"case": on_16["case"], "ranks": ranks, "messages_per_step": messages, "bytes_per_step": size,
            "largest_rank_mb": "", "kind": f"projected, {efficiency:.0%} efficient"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/scaling_study", description=__doc__)
    parser.add_argument("--program", required=True, help=argparse.SUPPRESS)
    parser.add_argument("study", choices=["speedup", "traffic"], nargs="?", default="speedup")
    parser.add_argument("--output", type=Path, default=Path("output/scaling"), help="where STUDY.json goes")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        rows = (speedup if options.study == "speedup" else traffic)(Runner(options.program, Path(folder)))
    for line in [list(rows[0]), *(row.values() for row in rows)]:
        print("".join(f"{cell:>19.4g}" if isinstance(cell, float) else f" {cell:>18}" for cell in line))
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / f"{options.study}.json").write_text(json.dumps(rows, indent=2) + "\n")


if __name__ == "__main__":
    main()
