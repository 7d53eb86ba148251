#!/usr/bin/python3
"""Times 30 steps of a dense, periodic carpet with tracers and fields, against the same without them."""

import argparse

from bodies import measure

DECK = """
carpet = {{count = [64, {rows}], spacing = 0.4, periodic = true}}
rod = {{length = 6, radius = 0.1, segments = 20, bending_stiffness = 600}}
beat = {{type = "fulford_blake", frequency = 15, phase_lag = [-0.015625, 0]}}
fluid = {{model = "stokes"{more}}}
time = {{end = {end}, step = 6.66666666666667e-4}}
output = {{interval = {end}}}
"""


def cases(tracers: int) -> dict[str, str]:
    few, many = (f", random_tracers = {count}, diffusivity = " for count in (tracers, 10 * tracers))
    return {"nothing": "",
            **{f"{tracers:,} tracers, D = {value}": few + value for value in ("1", "100", "1000")},
            "the first, with a radius of 0.1": few + "1, tracer_radius = 0.1",
            "the first, caught by the rods": few + '1, capture = ["rods"]',
            f"{10 * tracers:,} tracers, D = 1": many + "1",
            "the mean velocity on a grid": ', grid = [64, 16, 32], fields = ["mean_velocity"]',
            "the stresses, in two frames": ', grid = [64, 16, 32], fields = ["pressure", "shear_stress"]'}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="take one step, with one row and few tracers")
    rows, end, tracers = (1, 6e-4, 10) if parser.parse_args().quick else (16, 0.02, 100_000)
    print(f"{'with':<36}{'seconds':>9}{'ratio':>7}")
    plain = 0.0
    for name, more in cases(tracers).items():
        seconds = min(measure(DECK.format(rows=rows, end=end, more=more))["wall_seconds"]
                      for _ in range(3 if rows > 1 else 1))
        plain = plain or seconds
        print(f"{name:<36}{seconds:>9.2f}{seconds / plain:>7.2f}", flush=True)


if __name__ == "__main__":
    main()
