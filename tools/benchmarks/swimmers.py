#!/usr/bin/python3
"""Times free bodies against held ones, 10 swimmers against 100, and thousands with local drag."""

import argparse

from bodies import FREQUENCY, LENGTH, STEPS_PER_BEAT, deck_text, measure, sphere

ALGA = 'shape = "sphere", radius = 3, roots = [[1, 0, 2.83], [-1, 0, 2.83]], motion = "free"'


def algae(count: list[int], steps: int) -> str:
    """Two rod lengths apart, in a slab."""
    copies = f"count = {count}, spacing = {4 * LENGTH}, random_axis = true, random_phase = true"
    return deck_text(f"body = {{{ALGA}, {copies}}}", "wall = false", "phase = 0", steps)


def with_local_drag(deck: str) -> str:
    """It chooses its steps."""
    return deck.replace('"stokes"', '"local"').replace(f", step = {1 / (FREQUENCY * STEPS_PER_BEAT)}", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="take two steps, with far fewer rods")
    is_quick = parser.parse_args().quick
    steps, side = (2, 2) if is_quick else (STEPS_PER_BEAT, 64)
    ciliate = sphere(LENGTH, 6, steps) if is_quick else sphere(10 * LENGTH, 636, steps)
    lawn = deck_text(f"carpet = {{count = [{side}, {side}], spacing = {4 * LENGTH}}}", "wall = false",
                     "phase = 0", 3 * steps)
    pairs = {
        "636 cilia: held, free": (ciliate, ciliate.replace('"sphere"', '"sphere", motion = "free"')),
        "an alga: held, free": (algae([1, 1, 1], 3 * steps).replace('"free"', '"fixed"'),
                                algae([1, 1, 1], 3 * steps)),
        "10 algae, 100": (algae([5, 1 if is_quick else 2, 1], steps // 2),
                          algae([5, 2, 1] if is_quick else [5, 5, 4], steps // 2)),
        "4,096 rods: clamped, free": (with_local_drag(lawn), with_local_drag(lawn).replace(
            "rod = {", 'rod = {base = "free", ')),
        "4,096 rods, 4,096 algae": (with_local_drag(lawn),
                                    with_local_drag(algae([side, side, 1], 3 * steps))),
    }
    print(f"{'':<28}{'steps':>12}{'iterations':>14}{'seconds':>16}{'ratio':>7}{'MB':>14}{'ratio':>7}")
    for name, decks in pairs.items():
        runs = [measure(deck) for deck in decks]
        steps_taken, iterations, seconds, memory = (
            [run.get(key, 0) for run in runs]
            for key in ("steps", "iterations_per_step", "wall_seconds", "peak_memory_bytes"))
        print(f"{name:<28}{steps_taken[0]:>6}{steps_taken[1]:>6}{iterations[0]:>7.1f}{iterations[1]:>7.1f}"
              f"{seconds[0]:>8.2f}{seconds[1]:>8.2f}{seconds[1] / seconds[0]:>7.2f}"
              f"{memory[0] / 1e6:>7.0f}{memory[1] / 1e6:>7.0f}{memory[1] / memory[0]:>7.2f}", flush=True)


if __name__ == "__main__":
    main()
