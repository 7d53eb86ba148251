#!/usr/bin/python3
"""Times one beat of cilia on spheres against an airway cell on the wall. Each is a run on one rank."""

import argparse
import json
import math
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

PROGRAM = os.environ.get("METACHRON_PROGRAM", str(Path(__file__).resolve().parents[2] / "build/metachron"))
LENGTH, STEPS_PER_BEAT, FREQUENCY = 6, 100, 15


def deck_text(place: str, fluid: str, beat: str, steps: int) -> str:
    step = 1 / (FREQUENCY * STEPS_PER_BEAT)
    return f"""{place}
rod = {{length = {LENGTH}, radius = 0.1, segments = 20, bending_stiffness = 600}}
fluid = {{model = "stokes", {fluid}}}
beat = {{type = "fulford_blake", frequency = {FREQUENCY}, {beat}}}
time = {{end = {steps * step}, step = {step}}}
output = {{interval = {steps * step}}}
"""


def sphere(radius: float, rods: int, steps: int) -> str:
    """The waves run along the meridians, and are eight rod lengths long."""
    phase = f"{radius / (8 * LENGTH)} * acos(z0 / {1.0001 * radius})"
    return deck_text(f'body = {{shape = "sphere", radius = {radius}, rods = {rods}}}', "wall = false",
                     f'phase = "{phase}"', steps)


def measure(deck: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder) / "deck.toml", Path(folder) / "out"
        path.write_text(deck)
        done = subprocess.run([PROGRAM, "run", path, "--output", output], capture_output=True, text=True)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return dict(json.loads((output / "summary.json").read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="take two steps, on far smaller spheres")
    is_quick = parser.parse_args().quick
    steps, shrink = (2, 100) if is_quick else (STEPS_PER_BEAT, 1)
    cases = {"cell": deck_text("carpet = {count = [14, 14], spacing = 0.4}", "wall = true",
                               "phase_lag = [-0.015625, 0]", steps)}
    for name, rods in (("a tenth", 64), ("sphere", 636), ("ten times", 6360)):
        cases[name] = sphere(10 * LENGTH * math.sqrt(rods / 636 / shrink), math.ceil(rods / shrink), steps)
    cases["airway spacing"] = sphere(LENGTH / 2, round(math.pi * LENGTH**2 / 0.4**2 / shrink), steps)

    print(f"{'case':<15}{'rods':>6}{'blobs':>8}{'iterations':>12}{'seconds':>9}{'over cell':>11}{'MB':>7}")
    cell = 0.0
    for name, deck in cases.items():
        run = measure(deck)
        cell = cell or run["wall_seconds"]
        print(f"{name:<15}{run['rods']:>6}{run.get('body_blobs', 0):>8.0f}{run['iterations_per_step']:>12.1f}"
              f"{run['wall_seconds']:>9.1f}{run['wall_seconds'] / cell:>11.1f}"
              f"{run['peak_memory_bytes'] / 1e6:>7.0f}", flush=True)


if __name__ == "__main__":
    main()
