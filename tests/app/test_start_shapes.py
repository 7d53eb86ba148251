"""A start from a frame of an earlier run, or from a table of points."""

import numpy as np
import pytest
from harness import SMALL_CARPET, merged, metachron, run, write_deck

UNEQUAL = merged(SMALL_CARPET,
                 {"carpet": {"count": [20, 15]}, "rod": {"length_spread": 0.2, "tilt": 10},
                  "time": {"end": 0.02}})


@pytest.mark.parametrize("stepper, ranks", [("semi_analytic", 1), ("semi_analytic", 3), ("implicit", 2)])
def test_a_run_starts_from_the_last_frame_of_another(tmp_path, stepper, ranks):
    earlier = run(tmp_path, base=UNEQUAL, into="earlier")
    later = run(tmp_path, base=UNEQUAL, rod={"start": "./earlier"}, time={"stepper": stepper, "end": 1e-5},
                ranks=ranks)
    assert np.abs(later["position"][0] - earlier["position"][-1]).max() < 1e-12
    assert "earlier/frames/000001.h5" in (later.path / "deck.toml").read_text()


def test_one_shape_serves_all_rods_at_another_length_and_resolution(tmp_path):
    earlier = run(tmp_path, into="earlier", carpet={"count": [1, 1]})["position"][2, 0]
    later = run(tmp_path,
                rod={"start": "earlier/frames/000002.h5", "segments": 48, "length": 12})["position"][0]
    assert np.abs((later - later[:, :1])[:, ::3] / 2 - earlier).max() < 0.01


def test_traced_points_give_their_curves(tmp_path):
    angle = np.linspace(0, 2, 41)
    curves = [np.transpose([1 - np.cos(angle), 0 * angle, np.sin(angle)]) / 2,
              np.transpose([np.cos(angle) - 1, np.sin(angle), 3 * angle]) / np.sqrt(40)]
    rows = [";".join(map(str, [rod, *(140 * point)])).replace(".", ",") for rod in (0, 1)
            for point in curves[rod]]
    (tmp_path / "shapes.csv").write_text("\r\n".join(["Rod;X;Y;Z", *rows]), encoding="utf-16")
    rods = run(tmp_path, carpet={"count": [2, 1]},
               rod={"start": "shapes.csv", "segments": 40, "tilt": 30})["position"][0]
    assert np.abs((rods - rods[:, :1]) / 6 - curves).max() < 2e-4


def test_contact_takes_only_shapes_that_keep_apart(tmp_path):
    dense = merged(SMALL_CARPET, {"carpet": {"spacing": 0.4}, "time": {"end": 0.02}})
    apart = run(tmp_path, base=dense, into="apart", contact={"rods": True})
    later = run(tmp_path, base=dense, contact={"rods": True}, rod={"start": "apart"})
    assert np.abs(later["position"][0] - apart["position"][-1]).max() < 1e-12
    run(tmp_path, base=dense, into="crossed")
    deck = write_deck(tmp_path, dense, contact={"rods": True}, rod={"start": "./crossed"})
    assert "overlap by more" in metachron("run", deck, "--output", tmp_path / "no", ranks=2, code=2).stderr


def test_check_refuses_shapes_that_do_not_fit(tmp_path):
    run(tmp_path, into="earlier")
    (tmp_path / "cut.h5").write_bytes((tmp_path / "earlier/frames/000001.h5").read_bytes()[:900])
    (tmp_path / "fold.csv").write_text("x,z\n0,0\n0,1\n0,0.1\n")
    for start, changes, words in [
            ("./earlier", {"carpet": {"count": [2, 2]}}, "15 shapes for 4 rods"),
            ("./earlier", {"output": {"directory": "earlier"}}, "own directory"),
            ("./earlier", {"rod": {"model": "planar"}, "beat": {"amplitude": None}}, "leaves its plane"),
            ("earlier/mesh.h5", {}, "not a whole frame"), ("cut.h5", {}, "not a whole frame"),
            ("fold.csv", {}, "folds back"),
            ("none.csv", {}, "none.csv"), ("strait", {}, 'did you mean "straight"')]:
        deck = write_deck(tmp_path, merged(SMALL_CARPET, {"rod": {"start": start}}, changes))
        message = metachron("check", deck, ranks=2, code=2).stderr
        assert "rod.start" in message and words in message and "HDF5" not in message
