"""How long metachron and PyElastica each need to come close to their own converged answer.

A rod with L = EI = 1 and unit mass per length falls sideways under the body force 10, until t = 2. With
--magnetic, a rotating field swings it instead, and the peer is MagnetoPyElastica. The error is the tip's
largest at t = 0.5, 1, 1.5 and 2.
"""

import argparse
import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from elastica_rods import Array, largest_stable_step, safe_step, swing

ERROR = 2e-3
RESOLUTIONS = (8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32, 40, 48, 64)
DECK = """
rod = {length = 1, bending_stiffness = 1, mass_per_length = 1}
fluid = {model = "none"}
time = {end = 2}
output = {interval = 0.5}
"""
WEIGHT = "load = {body_force = [10, 0, 0]}"
MAGNET = 'magnet = {field = ["3.3 * sin(2 * t)", 0, "3.3 * cos(2 * t)"], moment = [0, 0, 1]}'


def distance(a: Array, b: Array) -> float:
    return float(np.linalg.norm(a - b, axis=1).max())


def measure_peer(magnetic: bool, rods: int) -> dict[str, Any]:
    fall = partial(swing, magnetic)
    coarse, fine = (fall(1, n, safe_step(n))[0] for n in (48, 96))
    converged = fine + (fine - coarse) / ((95.5 / 47.5) ** 2 - 1)
    elements = next(n for n in RESOLUTIONS if distance(fall(1, n, safe_step(n))[0], converged) <= ERROR)
    step = largest_stable_step(magnetic, elements)
    # Rods are independent, so the peer may take them in whatever batches suit its caches best.
    batch = min((size for size in (16, 32, 64, 128, rods) if rods % size == 0),
                key=lambda size: min(fall(size, elements, step, (100 * step,))[1] for _ in range(3)) / size)
    runs = [fall(batch, elements, step) for _ in range(rods // batch)]
    return {"segments": elements, "step": step, "error": distance(runs[0][0], converged),
            "seconds": sum(seconds for _, seconds in runs), "batch": batch,
            "converged_tips": converged.tolist(), "finest_error": distance(fine, converged)}


def measure_ours(magnetic: bool, program: str, model: str, rods: int, folder: Path) -> dict[str, Any]:
    (folder / "fall.toml").write_text(DECK + (MAGNET if magnetic else WEIGHT))

    def run(segments: int, steps: int, count: int = 1) -> tuple[Array, float]:
        keys = [f"rod.model={model}", f"rod.segments={segments}", f"time.step={0.5 / steps}",
                f"carpet.count=[{count}, 1]"]
        subprocess.run([program, "run", folder / "fall.toml", "--overwrite", "--output", folder / "run",
                        *(f"--set={key}" for key in keys)], check=True, stdout=subprocess.DEVNULL)
        series: Any = np.genfromtxt(folder / "run" / "series.csv", delimiter=",", names=True)[1:]
        summary = json.loads((folder / "run" / "summary.json").read_text())
        return np.transpose([series[f"tip_{axis}"] for axis in "xyz"]), summary["stepping_seconds"]

    coarse, fine = (run(n, 20000)[0] for n in (64, 128))
    converged = fine + (fine - coarse) / 3
    best: dict[str, Any] = {}
    for segments in RESOLUTIONS:
        # From fine steps to coarse, so that no lucky cancellation of errors can pass.
        steps = 1000
        while (error := distance(run(segments, steps)[0], converged)) <= ERROR:
            if not best or segments * steps < best["segments"] * 0.5 / best["step"]:
                best = {"segments": segments, "step": 0.5 / steps, "error": error}
            steps = int(steps / (1.5 if steps > 300 else 1.1))
    # The peer's one long run cannot dodge the machine's noise, so ours take their mean and not their best.
    seconds = sum(run(best["segments"], round(0.5 / best["step"]), rods)[1] for _ in range(10)) / 10
    return {**best, "seconds": seconds, "converged_tips": converged.tolist()}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/peer_benchmark", description=__doc__)
    parser.add_argument("--program", required=True, help=argparse.SUPPRESS)
    parser.add_argument("--magnetic", action="store_true")
    parser.add_argument("--rods", type=int, default=256)
    parser.add_argument("--output", type=Path, default=Path("output/peer"), help="where peer.json goes")
    options = parser.parse_args()

    print(f"{options.rods} rods, to an error of {ERROR} L. This takes a few minutes.\n")
    print(f"{'code':<20}{'segments':>10}{'step':>12}{'error':>12}{'seconds':>12}{'sooner':>10}", flush=True)
    results: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in ("PyElastica", "spatial", "planar"):
            row = results[name] = (
                measure_peer(options.magnetic, options.rods) if name == "PyElastica" else
                measure_ours(options.magnetic, options.program, name, options.rods, Path(folder)))
            row["sooner"] = results["PyElastica"]["seconds"] / row["seconds"]
            print(f"{name:<20}{row['segments']:>10}{row['step']:>12.3g}{row['error']:>12.3g}"
                  f"{row['seconds']:>12.4g}{row['sooner']:>10.0f}", flush=True)
    gap = distance(*(np.array(results[name]["converged_tips"]) for name in ("PyElastica", "spatial")))
    print(f"\nThe converged answers are {gap:.2g} L apart; PyElastica's rod also shears and stretches.")
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "peer.json").write_text(json.dumps({"rods": options.rods, **results}, indent=2) + "\n")


if __name__ == "__main__":
    main()
