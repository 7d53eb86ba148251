"""Decks in which contact cannot work end with one clear message."""

import pytest
from harness import SMALL_CARPET, Output, metachron, run, write_deck

TOUCHING = {**SMALL_CARPET, "contact": {"rods": True}}


@pytest.mark.parametrize("changes, words", [
    ({"carpet": {"spacing": [3, 0.19]}}, ["deck.toml:", "0.19 apart", "diameter, 0.2", "carpet.spacing"]),
    ({"carpet": {"spacing": [0.21, 0.15], "lattice": "hexagonal"}}, ["0.183", "carpet.spacing"]),
    ({"carpet": {"spacing": 0.3}, "rod": {"taper": 2}}, ["diameter, 0.4"]),
    ({"carpet": {"count": [1, 1], "spacing": 0.1, "periodic": True}}, ["0.1 apart"]),
    ({"carpet": {"count": None, "file": "roots.csv"}}, ["roots.csv", "rod 1 at (5, 5)", "rod 3 at"]),
    ({"carpet": {"count": None, "file": "roots.csv", "periodic": True, "size": [9.05, 20]},
      "rod": {"radius": 0.04}}, ["rod 0 at", "rod 2 at", "periodic image"]),
    ({"time": {"stepper": "implicit"}}, ["baselines have no contact", "time.stepper"]),
    ({"time": {"stepper": "explicit"}, "contact": {"rods": False, "wall": True}}, ["contact.wall = false"]),
    ({"contact": {"overlap": 0}}, ["contact.overlap", "0.001"]),
    ({"contact": {"rods": "yes"}}, ["contact.rods", "true"]),
    ({"contact": {"stiffness": 100}}, ["stiffness", "unknown"]),
])
def test_a_bad_deck_is_refused(tmp_path, changes, words):
    (tmp_path / "roots.csv").write_text("x,y\n0,0\n5,5\n9,0\n5.1,4.9\n")
    deck = write_deck(tmp_path, TOUCHING, beat={"phase_lag": None}, **changes)
    error = metachron("check", deck, code=2).stderr
    assert all(word in error for word in words), error


def test_the_comparison_with_the_baseline_is_refused(tmp_path):
    error = metachron("compare", write_deck(tmp_path, TOUCHING), "--output", tmp_path / "out", code=2).stderr
    assert "no contact" in error and not (tmp_path / "out").exists()


def test_a_restart_may_change_the_overlap_but_not_what_touches(tmp_path):
    output = run(tmp_path, base=TOUCHING, carpet={"spacing": 0.4}, rod={"mass_per_length": 1e-5},
                 contact={"overlap": 0.3}, time={"end": 0.02, "step": 1e-3})
    again = "run", tmp_path / "deck.toml", "--output", output.path, "--restart", "--set", "time.end=0.04"
    assert "contact.wall" in metachron(*again, "--set", "contact.wall=true", code=2).stderr
    metachron(*again, "--set", "contact.overlap=0.01")
    assert output.series()["least_distance"][1] < 0.98 and output.series()["least_distance"][2] > 0.99


@pytest.mark.parametrize("ranks, start, step",
                         [(1, "preferred", None), (1, "straight", None), (2, "straight", 1e-3)])
def test_rods_that_jam_stop_the_run_by_name(tmp_path, ranks, start, step):
    """An endless row of planar rods that stand shoulder to shoulder cannot lean."""
    deck = write_deck(tmp_path, TOUCHING, carpet={"count": [4, 1], "spacing": [0.2, 3], "periodic": True},
                      rod={"model": "planar", "segments": 8, "start": start}, beat={"amplitude": [0, 0.4]},
                      time={"step": step}, contact={"overlap": 0.001})
    error = metachron("run", deck, "--output", tmp_path / "out", ranks=ranks, code=3).stderr
    assert "no contact force keeps rod" in error and "jammed" in error
    assert Output(tmp_path / "out").summary()["status"] == "failed"
