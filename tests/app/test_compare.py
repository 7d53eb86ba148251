"""`metachron compare`: the semi-analytic stepper beside the implicit baseline."""

import json

import numpy as np
import pytest
from harness import ROOT, Output, metachron, run, write_deck


def compare(deck, directory, *settings, ranks=1, more=()):
    assignments = [word for setting in settings for word in ("--set", setting)]
    metachron("compare", deck, "--output", directory, *assignments, *more, ranks=ranks)
    return json.loads((directory / "compare.json").read_text())


def test_an_eight_by_eight_carpet_agrees_and_the_difference_falls_at_second_order(tmp_path):
    differences = []
    for segments, step in ((8, 4e-4), (16, 2e-4), (32, 1e-4)):
        report = compare(ROOT / "input" / "compare.toml", tmp_path / str(segments),
                         f"rod.segments={segments}", f"time.step={step}", ranks=2)
        differences.append(report["max_position_difference"] / report["rod_length"])
    orders = -np.diff(np.log2(differences))
    print(differences, orders)
    assert differences[-1] < 1e-3
    assert orders[-1] == pytest.approx(2, abs=0.04)
    assert report["semi_analytic"]["steps"] == report["implicit"]["steps"] == 400


def test_the_field_is_the_distance_between_two_separate_runs_and_survives_a_restart(tmp_path):
    changes = {"carpet": {"count": [2, 1]}, "time": {"end": 0.04}}
    deck = write_deck(tmp_path, **changes)
    compare(deck, tmp_path / "both", "time.end=0.02")
    report = compare(deck, tmp_path / "both", ranks=3, more=["--restart"])
    sweep = run(tmp_path, into="sweep", **changes)["position"]
    implicit = run(tmp_path, "--set", "time.stepper=implicit", into="implicit", **changes)["position"]
    distance = np.linalg.norm(sweep - implicit, axis=3)
    assert distance.max() > 1e-6
    assert Output(tmp_path / "both")["difference"] == pytest.approx(distance, abs=1e-9)
    assert report["position_difference"] == pytest.approx(distance.max(axis=(1, 2)), abs=1e-9)


@pytest.mark.parametrize("tempo, system, bound", [(0.5, "tempo equation", 1.2e-7),
                                                  (1, "coupled central differences", 3e-3)])
def test_the_reduced_model_is_compared_on_a_system_with_the_same_solution(tmp_path, tempo, system, bound):
    report = compare(ROOT / "input" / "reduced.toml", tmp_path, "carpet.count=[2,1]", "time.end=0.2",
                     f"reduced.initial_tempo={tempo}", *["time.tolerance=3e-6"] * (tempo != 1))
    assert system in report["implicit"]["kernel"]
    assert 0 < report["max_position_difference"] < bound * report["rod_length"]
