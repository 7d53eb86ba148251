"""The baselines as users meet them: restarts, PETSc's options and refusals."""

import numpy as np
import pytest
from harness import Output, metachron, run, write_deck

# Two rods, so that a third rank has none.
PAIR = {
    "carpet": {"count": [2, 1]},
    "rod": {"length": 1, "bending_stiffness": 1, "segments": 8},
    "fluid": {"drag": [50, 100, 0.05]},
    "beat": {"type": "wave", "amplitude": [0, 4], "phase_lag": [0.3, 0]},
    "time": {"end": 0.4, "stepper": "implicit"},
    "output": {"interval": 0.1, "directory": "out"},
}
MODELS = {
    "spatial": {"beat": {"amplitude": [3, 4]}},
    "planar": {"rod": {"model": "planar", "mass_per_length": 2}},
    "reduced": {"rod": {"model": "reduced", "mass_per_length": 2}, "beat": {"type": None, "amplitude": None},
                "reduced": {"drive": "manufactured"}},
}


@pytest.mark.parametrize("model, stepper", [("reduced", "semi_analytic")] +
                         [(model, stepper) for model in MODELS for stepper in ("explicit", "implicit")])
def test_a_restart_on_other_ranks_equals_the_unbroken_run(tmp_path, model, stepper):
    settings = {"base": PAIR, "time": {"stepper": stepper}, **MODELS[model]}
    run(tmp_path, "--set", "time.end=0.2", **settings)
    resumed = run(tmp_path, "--restart", ranks=3, **settings)
    unbroken = run(tmp_path, into="unbroken", **settings)
    assert resumed.summary()["steps"] == unbroken.summary()["steps"]
    assert np.abs(unbroken["position"][-1] - unbroken["position"][2]).max() > 0.01
    assert np.abs(resumed["position"] - unbroken["position"]).max() <= (1e-9 if stepper == "implicit" else 0)


def test_a_restart_may_turn_on_a_shear(tmp_path):
    still = run(tmp_path, base=PAIR)["position"][-1]
    sheared = run(tmp_path, "--restart", "--set", "time.end=1.4", "--set", "fluid.shear_rate=5", base=PAIR)
    assert (sheared["position"][-1] - still)[:, -1, 0].min() > 0.3


@pytest.fixture(scope="module")
def converged(tmp_path_factory):
    return run(tmp_path_factory.mktemp("converged"), base=PAIR, time={"step": 5e-4})["position"]


@pytest.mark.parametrize("options, ranks, shown, bound", [
    ("-ts_bdf_order 3 -ts_monitor", 1, "1 TS dt", 7.5e-5),
    ("-ts_type beuler -ts_dt 2e-4", 1, "PETSc beuler", 2e-3),
    ("-ts_type arkimex -ts_view", 1, "ARK IMEX", 3.7e-4),
    ("-snes_rtol 1e-10 -snes_converged_reason -pc_type lu", 1, "CONVERGED_FNORM_RELATIVE", 5.5e-4),
    ("-snes_mf_operator -ksp_type gmres -pc_type bjacobi -ts_view", 3, "type: mffd", 5.5e-4),
])
def test_petsc_options_steer_the_implicit_stepper(tmp_path, converged, options, ranks, shown, bound):
    deck = write_deck(tmp_path, PAIR)
    assert shown in metachron("run", deck, "--", *options.split(), ranks=ranks).stdout
    assert np.abs(Output(tmp_path / "out")["position"] - converged).max() < bound


@pytest.mark.parametrize("changes, options, code, complaint", [
    ({}, "-ts_type nonsense", 2, "nonsense"),
    ({}, "-ts_type rk", 2, "Check the options"),
    ({}, "-ts_adapt_type none", 2, "nothing chooses the steps"),
    ({}, "-snes_max_it 0", 3, "failed in the step from t = 0"),
    ({"time": {"stepper": "explicit", "step": 0.01}}, "", 3, "Shorten time.step"),
    ({"time": {"stepper": "explicit"}, "rod": {"segments": 4000}}, "", 2, "Lower rod.segments"),
    ({"time": {"stepper": "explicit"}, "rod": {"mass_per_length": 1},
      "fluid": {"model": "none", "drag": None}}, "", 2, "unstable at every step size"),
])
def test_failures_are_reported_once_with_their_cure(tmp_path, changes, options, code, complaint):
    deck = write_deck(tmp_path, PAIR, **changes)
    assert complaint in metachron("run", deck, "--", *options.split(), ranks=2, code=code).stderr
