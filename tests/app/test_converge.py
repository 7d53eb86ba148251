"""`metachron converge`: its errors are honest and tight, and a study can be stopped and resumed."""

import json

import pytest
from harness import merged, metachron, run, write_deck
from mixed_decks import mean_size

CILIUM = {"rod": {"length": 6, "bending_stiffness": 600, "segments": 10},
          "beat": {"type": "fulford_blake", "frequency": 20}, "time": {"end": 0.1}}
SOFT = merged(CILIUM, {"rod": {"bending_stiffness": 3}})
PAIR = merged(CILIUM, {"carpet": {"count": [2, 1], "spacing": 2}, "beat": {"phase_lag": [0.2, 0]}})
STOKES = {"fluid": {"model": "stokes"}}
PHASE = "2 * pi * 20 * t"
DRIVEN = {**CILIUM, "beat": {}, "output": {"period": 0.05}}
DECKS = {
    "stiff": CILIUM,
    "soft, and slow to settle": merged(SOFT, {"rod": {"bending_stiffness": 1, "model": "planar"}}),
    "fixed steps": merged(SOFT, {"time": {"step": 0.002}}),
    "whirling": merged(SOFT, {"rod": {"tilt": 30}, "beat": {"type": "wave", "amplitude": [0.2, 0.3]}}),
    "stokes": merged(PAIR, STOKES),
    "channel": merged(CILIUM, STOKES, {"carpet": {"spacing": 3, "periodic": True},
                                       "fluid": {"top": "wall", "depth": 9, "tolerance": 0.01}}),
    "contact": merged(PAIR, {"rod": {"bending_stiffness": 60, "model": "planar"}, "carpet": {"spacing": 1},
                             "contact": {"rods": True}}),
    "motor": {"rod": {"model": "planar", "length": 10, "bending_stiffness": 20, "segments": 14,
                      "rest_curvature": [0, 0.1, 0], "start": "beating"}, "time": {"end": 0.05},
              "beat": {"type": "motor", "activity": 1000, "sliding_stiffness": 25, "motor_time": 0.01}},
    "magnet": merged(DRIVEN, {"magnet": {"field": [f"sin({PHASE})", f"0.7 + cos({PHASE})", 1],
                                         "moment": [0, 0, 40]}}),
    "load": merged(DRIVEN, {"rod": {"bending_stiffness": 20},
                            "load": {"body_force": [f"0.5 + sin({PHASE} - s / 2)", 0, 0]}}),
}


def converge(folder, deck, *arguments, into="study", **options):
    result = metachron("converge", write_deck(folder, deck), "--output", folder / into, *arguments, **options)
    file = folder / into / "converge.json"
    return result, json.loads(file.read_text()) if file.exists() else None


@pytest.mark.parametrize("name", DECKS)
def test_the_error_holds_a_far_finer_run_and_is_not_much_wider(tmp_path, name):
    deck = DECKS[name]
    _, study = converge(tmp_path, deck)
    is_coupled = "fluid" in deck or "contact" in deck
    finer = run(tmp_path, base=deck, rod={"segments": 160 if is_coupled else 512},
                time={"step": None, "tolerance": 1e-5, "end": 0.15 if is_coupled else 3},
                fluid={"tolerance": 1e-5}, contact={"overlap": 0.01} if "contact" in deck else {})
    for mean, least_scale in (("mean_flow_rate_x", 0.1 * mean_size(finer, 2)), ("mean_power", 0)):
        true, found = finer.summary()[mean], study[mean]
        off, scale = abs(found["value"] - true), max(abs(true), least_scale)
        print(f"{name}: {mean} is off by {off / scale:.3%}, with the error {found['error'] / scale:.3%}")
        assert off <= found["error"] <= max(5 * off, 0.01 * scale)


def test_its_advice_gives_the_value(tmp_path):
    deck = merged(SOFT, {"rod": {"segments": 40}, "time": {"step": 0.0025, "end": 0.5}})
    result, study = converge(tmp_path, deck)
    found = study["mean_power"]
    assert found["limited_by"] == "time.step" and "run 2: " in result.stdout
    assert all(words in result.stdout for words in ("mean_flow_rate_x", "rod.segments", f"{found['use']:g}"))
    as_given, advised = (run(tmp_path, "--overwrite", base=deck, time={"step": step}).summary()["mean_power"]
                         for step in (0.0025, found["use"]))
    assert abs(advised / found["value"] - 1) < 0.01 < abs(as_given / found["value"] - 1)


def test_a_fine_deck_is_refined_once_in_each_key(tmp_path):
    result, _ = converge(tmp_path, merged(CILIUM, {"rod": {"segments": 128}, "time": {"tolerance": 1e-5}}))
    assert "run 3: " in result.stdout and "run 4: " not in result.stdout and not result.stderr


def test_the_error_includes_the_scatter_between_beats(tmp_path):
    """The shear's period has no common multiple with the beat's, and its mean is zero."""
    shear = {"fluid": {"shear_rate": ["20 * sin(47.1234 * t)", 0]}, "rod": {"segments": 32}}
    result, study = converge(tmp_path, merged(CILIUM, shear))
    _, still = converge(tmp_path, merged(CILIUM, {"rod": {"segments": 32}}), into="still")
    found = study["mean_flow_rate_x"]
    assert found["scatter"] / 5 < found["error"] < found["scatter"] and "scatter" in result.stderr
    assert found["value"] == pytest.approx(still["mean_flow_rate_x"]["value"], abs=found["error"])


def test_a_stopped_study_resumes_on_any_ranks(tmp_path):
    deck = merged(PAIR, {"carpet": {"count": [3, 1], "spacing": 8}})
    _, unbroken = converge(tmp_path, deck, into="unbroken")
    for ranks in (2, 1):
        result, study = converge(tmp_path, deck, "--restart", "--wall-time", "00:00:00.01", ranks=ranks,
                                 code=75)
        assert study is None and "--restart" in result.stdout
    result, study = converge(tmp_path, deck, "--restart", ranks=3)
    assert "resuming" in result.stdout
    for mean in ("mean_flow_rate_x", "mean_power"):
        assert study[mean] == pytest.approx(unbroken[mean], rel=1e-6, abs=1e-6)
    again, same = converge(tmp_path, deck, "--restart")
    assert same == study and "run 1: " not in again.stdout


def test_the_study_of_another_deck_is_kept(tmp_path):
    _, first = converge(tmp_path, CILIUM)
    result, kept = converge(tmp_path, SOFT, code=2)
    assert kept == first and "--overwrite" in result.stderr
    assert converge(tmp_path, SOFT, "--overwrite")[1] != first


@pytest.mark.parametrize("changes, cure", [
    ({"beat": {}, "load": {"tip_force": [1, 0, 0]}}, "output.period"),
    ({"beat": {"type": "motor", "activity": 1, "motor_time": 0.01}}, "time.end"),
])
def test_a_deck_without_means_is_refused(tmp_path, changes, cure):
    result, study = converge(tmp_path, {**CILIUM, **changes}, code=2, ranks=2)
    assert study is None and cure in result.stderr
