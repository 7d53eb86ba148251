"""The pull of a field's gradient, and a moment that follows the cross-section."""

import numpy as np
import pytest
from harness import merged, metachron, run, write_deck
from scipy.integrate import quad, solve_bvp
from test_restart import assert_same_run

ROD = {"rod": {"length": 1, "bending_stiffness": 1, "segments": 64}, "time": {"end": 2},
       "output": {"interval": 1}}


def elastica(gradient, moment, chi, across, taper):
    """The tip of a rod of one material in the field B = gradient (z, 0, x), from its balance laws."""
    def rates(s, state):
        x, z, angle, bending, force_x, force_z = state
        area = (1 + (taper - 1) * s)**2
        t, b = np.array([np.sin(angle), np.cos(angle)]), gradient * np.array([z, x])
        m = area * ((moment + chi * (t * b).sum(axis=0)) * t + across * b)
        torque = m[1] * b[0] - m[0] * b[1]
        return [*t, bending / area**2, t[0] * force_z - t[1] * force_x - torque, *(-gradient * m[::-1])]

    s = np.linspace(0, 1, 50)
    solution = solve_bvp(rates, lambda base, tip: [*base[:3], *tip[3:]],
                         s, np.outer([0, 1, 0, 0, 0, 0], s), tol=1e-8)
    assert solution.success
    return solution.y[:2, -1]


def test_the_reference_has_the_tip_of_another_solver():
    assert elastica(1, 1, 0, 0, 1)[0] == pytest.approx(0.2673, abs=5e-5)


@pytest.mark.parametrize("stepper, model, direction", [("semi_analytic", "planar", 0),
                                                       ("semi_analytic", "spatial", 50),
                                                       ("implicit", "spatial", 50)])
@pytest.mark.parametrize("gradient, moment, chi, across, taper", [(1, 1, 0, 0, 1), (2, 0.5, 0.1, 0.15, 0.7)])
def test_a_gradient_pulls(tmp_path, stepper, model, direction, gradient, moment, chi, across, taper):
    deck = merged(ROD, {
        "rod": {"model": model, "taper": taper}, "beat": {"direction": direction},
        "time": {"stepper": stepper},
        "magnet": {"field": [f"{gradient} * z", 0, f"{gradient} * x"], "moment": [0, 0, moment],
                   "susceptibility": chi, "susceptibility_across": across, "gradient_force": True,
                   "follows_area": True}})
    tip, errors = elastica(gradient, moment, chi, across, taper), []
    for segments in (24, 48):
        output = run(tmp_path, "--overwrite", base=deck, rod={"segments": segments})
        errors.append(np.linalg.norm(output["position"][-1, 0, -1, ::2] - tip))
    print(f"off by {errors[1]:.1e} L")
    assert errors[1] < 1.8e-4 and errors[0] / errors[1] == pytest.approx(4, rel=0.15)
    assert not output.summary()["warnings"]


@pytest.mark.parametrize("stepper", ["semi_analytic", "implicit"])
@pytest.mark.parametrize("taper", [0.5, 1.4])
def test_the_moment_follows_the_radius_of_each_rod(tmp_path, stepper, taper):
    (tmp_path / "roots.csv").write_text("x,y,Length,Radius,Bending Stiffness\n0,0,1,0.02,1\n5,0,1.5,0.03,4\n")
    output = run(tmp_path, base=ROD, ranks=2, rod={"taper": taper, "radius": 0.02},
                 carpet={"file": "roots.csv"}, time={"stepper": stepper},
                 magnet={"moment": [0, 0, 1], "field": [0.01, 0, 0], "follows_area": True})

    def radius(s):
        return 1 + (taper - 1) * s

    unit = 0.01 * quad(lambda s: (1 - s) * quad(lambda u: radius(u)**2, s, 1)[0] / radius(s)**4, 0, 1)[0]
    assert output["position"][-1, :, -1, 0] - [0, 5] == pytest.approx([unit, unit * 1.5**5 / 4], rel=6e-4)
    assert not output.summary()["warnings"]


@pytest.mark.parametrize("change, key", [
    ({"magnet": {"field": ["z", 0, "x"]}}, "gradient_force"), ({"rod": {"taper": 0.5}}, "follows_area"),
    ({"magnet": {"field": ["sin(t - 3 * x)", 0, 0], "moment": None, "susceptibility": 1}}, "gradient_force"),
    ({"magnet": {"field": ["1 + z / 1000", 0, "x0"]}}, None),
    ({"rod": {"taper": 0.5}, "magnet": {"moment": [0, 0, "(1 - s / 2)^2"]}}, None)])
def test_a_deck_that_leaves_either_out_is_told_where_it_matters(tmp_path, change, key):
    deck = write_deck(tmp_path, merged(ROD, {"magnet": {"moment": [0, 0, 1], "field": [1, 0, 0]}}, change))
    said = metachron("check", deck).stderr
    assert f"magnet.{key} = true" in said if key else not said
    assert not key or not metachron("check", deck, "--set", f"magnet.{key}=false").stderr


@pytest.mark.parametrize("change, says", [
    ({"magnet": {"susceptibility_across": 1, "gradient_force": None}}, "only with magnet.gradient_force"),
    ({"rod": {"model": "planar"}}, "magnet.gradient_force would take a planar rod out")])
def test_what_cannot_act_is_refused(tmp_path, change, says):
    magnet = {"moment": [0, 0, 1], "field": ["y", 0, 0], "gradient_force": True}
    assert says in metachron("check", write_deck(tmp_path, merged(ROD, {"magnet": magnet}, change)),
                             code=2).stderr


def test_a_pulled_carpet_resumes_on_any_ranks(tmp_path):
    deck = merged(ROD, {
        "carpet": {"count": [3, 2]}, "rod": {"segments": 12, "taper": 0.8}, "output": {"interval": 0.1},
        "magnet": {"field": ["z * cos(9 * t)", "x", 1], "moment": [0.2, 0, 1], "gradient_force": True,
                   "follows_area": True}})
    whole = run(tmp_path, base=deck, time={"end": 0.4})
    run(tmp_path, base=deck, into="parts", ranks=3, time={"end": 0.2})
    assert_same_run(run(tmp_path, "--restart", base=deck, into="parts", ranks=2, time={"end": 0.4}), whole)
