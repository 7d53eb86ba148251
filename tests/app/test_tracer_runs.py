"""Diffusing tracers and the measured fields on several ranks and through restarts, and what is refused."""

import h5py
import numpy as np
import pytest
from body_decks import BALL, SPHERE, still
from harness import merged, metachron, run, write_deck
from test_stresses import misfit
from test_tracers import CHANNEL, CILIA

BEAT = 0.0625
FIELDS = {"fields": ["mean_velocity", "pressure", "shear_stress"], "grid": [5, 3, 4], "probes": [[1, 80, 8]]}
SHORT = {"time": {"end": 1.5 * BEAT, "step": BEAT / 40}, "output": {"interval": BEAT / 4},
         "beat": {"frequency": 16},
         "fluid": {"random_tracers": 200, "diffusivity": 20}}
DECKS = {
    "channel": merged(CILIA, SHORT,
                      {"fluid": {**FIELDS, "tracer_label": "z > 5", "capture": ["top", "rods"]}}),
    "drag": merged(CILIA, SHORT, {"carpet": {"periodic": False}, "time": {"step": None}, "fluid": {
        **FIELDS, "model": "local", "top": None, "depth": None, "pressure_gradient": None,
        "settling_speed": 30}}),
    "feeder": merged(BALL, SHORT, {"body": {"motion": "free", "rods": 4}, "fluid": {
        **FIELDS, "frame": "body", "capture": ["bodies"], "supply": "endless", "body_resolution": 0.4}}),
    "mucus": merged(CILIA, SHORT, {"carpet": {"count": [4, 1]}, "beat": {"phase_lag": [0.25, 0]}, "fluid": {
        **FIELDS, "fields": ["mean_velocity"], "top": "surface", "pressure_gradient": None,
        "tracer_radius": 0.3,
        "mucus_interface": "yielding", "mucus_height": 6.5, "mucus_viscosity": 0.01}}),
}


def last_frame(output):
    with h5py.File(output.frames()[-1]) as frame:
        return {name: dataset[...] for name, dataset in frame.items()}


@pytest.mark.parametrize("name", DECKS)
def test_ranks_agree_and_a_restart_changes_no_bit(tmp_path, name):
    deck = DECKS[name]
    whole = run(tmp_path, base=deck, ranks=2, into="whole")
    expected = last_frame(whole)
    assert {"flow_mean_velocity", "probe_mean_velocity", "base_force"} <= set(expected)
    part = run(tmp_path, base=deck, ranks=2, time={"end": 1.25 * BEAT})
    metachron("run", write_deck(tmp_path, deck), "--output", part.path, "--restart", ranks=2)
    for dataset, values in last_frame(part).items():
        assert np.array_equal(values, expected[dataset]), dataset
    assert (part.path / "series.csv").read_text() == (whole.path / "series.csv").read_text()

    # The first half on one rank, and the second on three.
    mixed = run(tmp_path, base=deck, time={"end": 0.75 * BEAT}, into="mixed")
    metachron("run", write_deck(tmp_path, deck), "--output", mixed.path, "--restart", ranks=3)
    found = last_frame(mixed)
    apart = np.linalg.norm(found["tracer_position"] - expected["tracer_position"], axis=1)
    print(f"{name}: tracers differ by {np.median(apart):.1e} in the median, and {apart.max():.1e} at most")
    assert np.percentile(apart, 98) < 6e-3
    for dataset in (key for key in expected if key.startswith(("flow_", "wall_", "probe_", "body_s",
                                                               "body_pr"))):
        assert misfit(found[dataset], expected[dataset]) < 2e-3, dataset


def test_the_noise_depends_on_the_seed_and_the_number_alone(tmp_path):
    """Not on how many tracers there are, where they start, or when the frames fall."""
    deck = merged(CHANNEL, {"fluid": {"random_tracers": 40, "tracer_box": [[0, 0, 0.5], [1, 1, 0.5]]},
                            "time": {"end": 0.002}, "output": {"interval": 0.002}})

    def ways(name, **changes):
        places = run(tmp_path, base=deck, into=name, **changes)["tracer_position"][:, :40]
        return places[-1] - places[0]

    first = ways("first")
    assert first.std() == pytest.approx(np.sqrt(0.004), rel=0.2)
    assert ways("more", fluid={"random_tracers": 70,
                               "tracer_box": [[3, 0, 0.4], [4, 1, 0.6]]}) == pytest.approx(first)
    assert ways("frames", output={"interval": 0.00037}) == pytest.approx(first)
    assert np.abs(ways("seed", beat={"seed": 1}) - first).mean() > 0.04


def test_a_longer_restart_does_not_use_the_noise_again(tmp_path):
    deck = merged(CHANNEL,
                  {"fluid": {"random_tracers": 3000}, "time": {"end": 0.01}, "output": {"interval": 0.01}})
    output = run(tmp_path, base=deck)
    metachron("run", write_deck(tmp_path, deck, time={"end": 0.02}), "--output", output.path, "--restart")
    first, second = np.diff(output["tracer_position"][:, :, 0], axis=0)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.06 and second.var() == pytest.approx(0.02, rel=0.08)


def test_a_restart_may_add_fields_and_change_the_flow(tmp_path):
    deck = merged(DECKS["drag"], {"fluid": {"fields": None}})
    output = run(tmp_path, base=deck, time={"end": 0.5 * BEAT})
    changed = write_deck(tmp_path, deck, fluid={**FIELDS, "shear_rate": [500, 0]}, time={"end": 2 * BEAT})
    metachron("run", changed, "--output", output.path, "--restart")
    assert output.read(lambda frame: "flow_pressure" in frame).tolist() == [False] * 3 + [True] * 6
    has_mean = output.read(lambda frame: "flow_mean_velocity" in frame)
    assert has_mean.tolist() == [False] * 6 + [True] * 3
    assert (output.path / "flow.xmf").read_text().count('Name="flow_mean_velocity"') == has_mean.sum()
    assert last_frame(output)["probe_mean_velocity"][0, 0] == pytest.approx(4000, rel=0.01)
    assert output.summary()["tracer_drift_x"] > 1000


OPEN = still(SPHERE, wall=False, diffusivity=1, random_tracers=10, capture=["bodies"], supply="endless")


@pytest.mark.parametrize("deck, changes, words", [
    (CHANNEL, {"random_tracers": None}, "fluid.diffusivity needs tracers"),
    (CHANNEL, {"diffusivity": -1}, "fluid.diffusivity must be"),
    (CHANNEL, {"diffusivity": 1e9}, "Check the units of fluid.diffusivity"),
    (CHANNEL, {"capture": ["walls"]}, "fluid.capture must be a list of"),
    (CHANNEL, {"capture": ["mucus"]}, "the deck has no mucus"),
    (CHANNEL, {"capture": ["top", "top"]}, "twice"),
    (CHANNEL, {"tracer_radius": 0.5}, "no room"),
    (CHANNEL, {"tracer_box": [[0, 0, 0]]}, "two opposite corners"),
    (CHANNEL, {"tracer_region": "z > 2"}, "Set fluid.tracer_box"),
    (CHANNEL, {"tracer_region": "t > 2"}, "fluid.tracer_region"),
    (CHANNEL, {"tracer_label": "sqrt(z - 0.5)"}, "fluid.tracer_label is not finite"),
    (CHANNEL, {"supply": "endless"}, "needs one body that absorbs"),
    (OPEN, {"diffusivity": 0}, "needs tracers that diffuse"),
    (OPEN, {"tracer_label": "x > 0"}, "starts its tracers on the body"),
    (CHANNEL, {"fields": ["pressure"]}, "needs points or a body"),
    (CHANNEL, {"fields": ["mean_velocity"], "grid": [2, 2, 2]}, "set output.period"),
    (DECKS["mucus"], {"fields": ["pressure"]}, "not available with mucus that yields"),
])
def test_what_makes_no_sense_is_refused_before_anything_is_written(tmp_path, deck, changes, words):
    result = metachron("run", write_deck(tmp_path, deck, fluid=changes), "--output", tmp_path / "out", code=2)
    assert words in result.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize("changes, words", [
    ({"time": {"step": 0.05}}, "overstates their dispersion"),
    ({"fluid": {"capture": ["rods"], "diffusivity": 0, "pressure_gradient": [-1, 0]}}, "may be far too high"),
    ({"fluid": {"tracer_label": "1 + (z > 0.5)"}}, "there is no mixing number"),
    ({"fluid": FIELDS | {"probes": None}, "output": {"period": 1}}, "no frame holds the mean velocity"),
])
def test_a_doubtful_result_gets_a_warning(tmp_path, changes, words):
    output = run(tmp_path, base=merged(CHANNEL, {"fluid": {"random_tracers": 50}}), **changes)
    assert any(words in warning for warning in output.summary()["warnings"])
