"""How a run gains from ranks, what each rank sends, and what a cluster would make of that."""

import argparse
import json
import math
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median
from typing import Any

from replay import Network, Trace, evened, read_steps, replay, sent_by

Row = dict[str, Any]
HERE = Path(__file__).resolve().parent
STEP = 1 / 1500
DECK = f"""
rod = {{length = 6, bending_stiffness = 600, segments = 20}}
beat = {{type = "fulford_blake", frequency = 15}}
carpet = {{periodic = true}}
time = {{end = 1, step = {STEP}}}
output = {{interval = 1000, precision = "float32"}}
"""
DENSE = ["fluid.model=stokes", "carpet.spacing=0.42"]
CASES: dict[str, list[str]] = {"local": [], "sparse": ["fluid.model=stokes"], "dense": DENSE,
                               "contact": [*DENSE, "contact.rods=true"],
                               "patchy": [*DENSE, "carpet.patch_radius=2", "carpet.patch_spacing=4.2",
                                          "carpet.patch_coverage=0.5"]}
# In rods. It is the same on any number of ranks, so that each has the same work.
WAVELENGTH = 30
# The third and the fourth step are traced, since the first two set much up.
FIRST, END = 2, 4
LARGEST_PARTNERS = 12


class Runner:
    def __init__(self, program: str, folder: Path, launcher: list[str]) -> None:
        self.program, self.folder, self.launcher = program, folder, launcher
        self.tracer = folder / "mpi_trace.so"
        (folder / "carpet.toml").write_text(DECK)
        subprocess.run(["mpicxx", "-std=c++20", "-O2", "-shared", "-fPIC", HERE / "mpi_trace.cpp", "-o",
                        self.tracer], check=True)

    def launch(self, ranks: int, *command: str) -> str:
        launcher = self.launcher or ["mpirun", "-n", str(ranks)]
        return subprocess.run([*launcher, *command], check=True, text=True, stdout=subprocess.PIPE,
                              stdin=subprocess.DEVNULL).stdout

    def run(self, case: str, ranks: int, count: tuple[int, int], steps: int, name: str = "run",
            traced: bool = False) -> Row:
        keys = [*CASES[case], f"carpet.count={list(count)}", f"time.end={steps * STEP}",
                f"beat.phase_lag=[{-1 / WAVELENGTH}, 0]"]
        tracing = ["env", f"LD_PRELOAD={self.tracer}", f"TRACE={self.folder / name}"] if traced else []
        self.launch(ranks, *tracing, self.program, "run", str(self.folder / "carpet.toml"), "--overwrite",
                    "--output", str(self.folder / name), *(f"--set={key}" for key in keys))
        summary: Row = json.loads((self.folder / name / "summary.json").read_text())
        return summary

    def trace(self, case: str, grid: tuple[int, int], side: int,
              name: str = "run") -> tuple[Row, list[Trace]]:
        """For a grid of ranks, each with side × side rods. The steps are counted from the end, since contact
        takes some to ease the start."""
        ranks = grid[0] * grid[1]
        summary = self.run(case, ranks, (side * grid[0], side * grid[1]), END + 1, name, traced=True)
        return summary, [read_steps(self.folder / f"{name}.{rank}", FIRST - END - 1, -1)
                         for rank in range(ranks)]


def computing(trace: Trace) -> float:
    return sum(event.seconds for event in trace)


def speedup(runner: Runner, cases: list[str]) -> list[Row]:
    rows = []
    for case in cases:
        count, steps = {"local": ((120, 120), 400), "sparse": ((60, 60), 8), "dense": ((60, 30), 8),
                        "contact": ((60, 15), 8), "patchy": ((90, 60), 8)}[case]
        # Each pair runs back to back, so that both meet about the same noise.
        pairs = [[runner.run(case, ranks, count, steps)["stepping_seconds"] for ranks in (1, 2)]
                 for _ in range(5)]
        gains = [one / two for one, two in pairs]
        rows.append({"case": case, "sites": count[0] * count[1],
                     "one_rank_s": median(one for one, _ in pairs),
                     "two_ranks_s": median(two for _, two in pairs),
                     "speedup": median(gains), "least": min(gains), "most": max(gains)})
    return rows


def traffic(runner: Runner, cases: list[str]) -> list[Row]:
    """Each figure is that of the rank with the most, in one step."""
    rows = []
    for case in (case for case in cases if case != "local"):
        for across in (1, 4, 8):
            summary, traces = runner.trace(case, (across, across), 30)
            sent = [sent_by(rank, traces) for rank in range(len(traces))]
            sizes = [sorted(to_each.values(), reverse=True) for _, to_each in sent]
            steps, work = END - FIRST, [computing(trace) for trace in traces]
            rows.append({"case": case, "ranks": len(traces),
                         "messages": max(count for count, _ in sent) / steps,
                         "mb": max(sum(each) for each in sizes) / steps / 1e6,
                         "mb_beyond_12": max(sum(each[LARGEST_PARTNERS:]) for each in sizes) / steps / 1e6,
                         "iterations": summary["iterations_per_step"],
                         "coarse_iterations": summary["coarse_iterations_per_step"],
                         "work_over_mean": max(work) / mean(work),
                         "memory_mb": summary["largest_rank_memory_bytes"] / 1e6})
    return rows


def place_of(rank: int, grid: tuple[int, int]) -> tuple[int, int]:
    """As the program halves a lattice, for powers of two."""
    place, sides = [0, 0], list(grid)
    while sides != [1, 1]:
        axis = 0 if sides[0] > sides[1] else 1
        sides[axis] //= 2
        upper, rank = divmod(rank, sides[0] * sides[1])
        place[axis] += upper * sides[axis]
    return place[0], place[1]


def projection(runner: Runner, cases: list[str]) -> list[Row]:
    """The cluster's carpet repeats the traced one, so each of its ranks does as one of these did.

    Messages between neighbours stay on a node, unless they wrap round the traced carpet. All others belong to
    the coarser grids. They cross the network, and once more for each grid that the larger carpet adds. A node
    has more of the first kind in proportion to its block's edge, and of the second to its block's area.
    """
    grid, side, ranks, cores_of_node, latency, node_rate = (8, 4), 60, 1024, 128, 2e-6, 25e9
    traced = grid[0] * grid[1]
    further_grids = math.ceil(math.log(ranks / traced, 16))

    def hops(sender: int, receiver: int) -> int:
        gaps = [abs(a - b) for a, b in zip(place_of(sender, grid), place_of(receiver, grid))]
        if max(gaps) <= 1:
            return 0
        return 1 if all(min(gap, count - gap) <= 1 for gap, count in zip(gaps, grid)) else 1 + further_grids

    table = {(a, b): hops(a, b) for a in range(traced) for b in range(traced)}
    area = cores_of_node / traced
    network = Network(latency, node_rate, lambda _: 0, lambda a, b: table[a, b], ranks,
                      copies=lambda a, b: math.sqrt(area) if table[a, b] == 1 else area)
    ideal = Network(0, math.inf, lambda _: 0, lambda a, b: 0, ranks, overhead=0, copy_rate=math.inf)
    rows = []
    for case in (case for case in cases if case != "local"):
        def alone() -> float:
            return computing(runner.trace(case, (1, 1), side, "alone")[1][0])

        # The ranks of a full node share its caches, and so do the traced ones. The second baseline runs among
        # them, and so also meets the same noise.
        idle, among = [alone(), alone()], []
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(runner.trace, case, grid, side)
            while not job.done():
                among.append(alone())
        idle += [alone(), alone()]
        traces = job.result()[1]
        even = [evened(trace) for trace in traces]
        times = {"by_arithmetic": mean(map(computing, traces)), "with_waiting": replay(even, ideal),
                 "projected": replay(even, network), "with_jitter": replay(traces, network)}
        rows += [{"case": case, "ranks": ranks, "rods_a_rank": side * side, "lone_rank": baseline,
                  "lone_step_s": one / (END - FIRST), **{name: one / time for name, time in times.items()}}
                 for baseline, one in (("on an idle node", median(idle)), ("on a full node", median(among)))]
    return rows


def link(runner: Runner, cases: list[str]) -> list[Row]:
    """The model against a run on two hosts. Their link is software, whose work falls on the two cores."""
    latency, rate = map(float, runner.launch(2, "/usr/bin/python3", str(HERE / "ping_pong.py")).split())
    network = Network(latency / 2, math.inf, lambda rank: rank, lambda a, b: int(a != b), 2,
                      overhead=latency / 2, copy_rate=rate)
    rows = []
    for case in (case for case in cases if case in ("sparse", "dense")):
        steps = 20
        summary = runner.run(case, 2, (60, 30), steps, traced=True)
        traces = [read_steps(runner.folder / f"run.{rank}", 0, -1) for rank in range(2)]
        # The last step is not traced to its end.
        last = mean(computing(read_steps(runner.folder / f"run.{rank}", -2, -1)) for rank in range(2))
        arithmetic = mean(map(computing, traces))
        rows.append({"case": case, "latency_us": 1e6 * latency, "gb_per_s": rate / 1e9,
                     "arithmetic_s": arithmetic + last,
                     "model_s": replay(traces, network) * (1 + last / arithmetic),
                     "measured_s": summary["stepping_seconds"]})
    return rows


def main() -> None:
    studies = {study.__name__: study for study in (speedup, traffic, projection, link)}
    parser = argparse.ArgumentParser(prog="tools/scaling_study", description=__doc__)
    parser.add_argument("--program", required=True, help=argparse.SUPPRESS)
    parser.add_argument("--launcher", action="append", default=[], help=argparse.SUPPRESS)
    parser.add_argument("study", choices=studies, nargs="?", default="speedup")
    parser.add_argument("--case", choices=CASES, action="append", help="only this one; may be repeated")
    parser.add_argument("--output", type=Path, default=Path("output/scaling"), help="where STUDY.json goes")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(options.program, Path(folder), options.launcher)
        rows = studies[options.study](runner, options.case or list(CASES))
    if not rows:
        parser.error(f"the study {options.study} has no such case")
    for line in [list(rows[0]), *(row.values() for row in rows)]:
        print("".join(f"{cell:>18.4g}" if isinstance(cell, float) else f" {cell:>17}" for cell in line))
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / f"{options.study}.json").write_text(json.dumps(rows, indent=2) + "\n")


if __name__ == "__main__":
    main()
