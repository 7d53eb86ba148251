"""Rods that beat by themselves, against the closed form, independent solutions and the implicit baseline."""

import re

import numpy as np
import pytest
from harness import ROOT, Output, metachron, run, write_deck
from scipy.integrate import solve_ivp

# The reference set, at Sp = 2.
REFERENCE = {"rod": {"length": 1, "bending_stiffness": 1, "model": "planar"},
             "fluid": {"drag": [8, 16, 0.02]},
             "beat": {"type": "motor", "activity": 2500, "sliding_friction": 2},
             "time": {"end": 6}, "output": {"interval": 2}}
NO_FLUID = {"model": "none", "drag": None}
CASS = {"activity": 1570, "sliding_stiffness": 10, "sliding_friction": 0, "duty_ratio": 0.096,
        "speed_ratio": 0.96, "force_ratio": 2}
FRIEDRICH = {"activity": 365, "sliding_stiffness": 12, "sliding_friction": 2.4, "duty_ratio": 0.35,
             "speed_ratio": 0.86, "force_ratio": 2.2}
CHLAMYDOMONAS = {"rod": {"length": 10, "bending_stiffness": 840, "rest_curvature": [0, 0.24, 0]},
                 "beat": {"type": "motor", "motor_time": 0.004}}


def closed_form(friction):
    b = 0.14 + 0.86 * np.exp(2)
    bound, stiffness = 0.14 / b, 100 + np.pi**2 / 4
    activity = (stiffness + friction * b) / (2 * 0.3 * 0.14 * ((1 - bound) * 2 - 1))
    return activity, np.sqrt(stiffness * b / (friction + 2 * activity * 0.3 * bound))


# The fluid, β, and the onset's activity and angular frequency.
ONSETS = pytest.mark.parametrize("fluid, friction, activity, rate", [
    (NO_FLUID, 0, *closed_form(0)), (NO_FLUID, 2, *closed_form(2)), ({}, 0, 1482.47, 6.0177),
    ({"drag": [312.5, 625, 0.02]}, 0, 2303.06, 4.9521), ({}, 2, 1657.55, 5.4492)])


def checked(folder, base=REFERENCE, **changes):
    result = metachron("check", write_deck(folder, base, **changes))
    return result.stdout + result.stderr


@ONSETS
def test_check_gives_the_onset(tmp_path, fluid, friction, activity, rate):
    for share, side in ((0.99, "below"), (1.01, "above")):
        said = checked(tmp_path, fluid=fluid,
                       beat={"sliding_friction": friction, "activity": share * activity})
        found = re.search(r"at the activity (\S+), with the frequency (\S+); \S+ is (\w+) it", said)
        assert [float(found[1]), 2 * np.pi * float(found[2])] == pytest.approx([activity, rate], rel=2e-3)
        assert found[3] == side and ("comes to rest" in said) == (side == "below")


@ONSETS
def test_chosen_steps_find_the_onset(tmp_path, fluid, friction, activity, rate):
    """A disturbance that is far below the tolerance must grow just above it, and die out just below."""
    growth = []
    for share in (0.997, 1.003):
        output = run(tmp_path, "--overwrite", base=REFERENCE, fluid=fluid, rod={"flaw": 1e-7},
                     beat={"sliding_friction": friction, "activity": share * activity},
                     time={"end": 600}, output={"interval": 200})
        # These two swing out of step, and about equally far.
        size = np.hypot(output.series()["tip_x"],
                        8 * (output["bound_plus"] - output["bound_minus"])[:, 0, -1])
        growth.append(size[3] / size[1])
    assert growth[0] < 0.5 and growth[1] > 2
    assert 2 * np.pi * output.series()["frequency"][-1] == pytest.approx(rate, rel=5e-3)


@pytest.fixture(scope="module")
def limit_cycle(tmp_path_factory):
    """The last three cycles."""
    folder = tmp_path_factory.mktemp("cycle")
    run(folder, base=REFERENCE, rod={"segments": 64}, time={"end": 60, "tolerance": 1e-4},
        output={"interval": 60})
    output = run(folder, "--restart", base=REFERENCE, rod={"segments": 64},
                 time={"end": 60 + 3 * 1.4506, "tolerance": 1e-4}, output={"interval": 1.4506 / 100})
    return output, {name: column[-301:-1] for name, column in output.series().items()}


def test_the_limit_cycle(limit_cycle):
    output, series = limit_cycle
    assert 1 / output["frequency"][-1, 0] == pytest.approx(1.4506, rel=5e-5)
    assert [series["tip_x"].min(), series["tip_x"].max()] == pytest.approx([-0.3230, 0.3230], rel=1.5e-3)
    turns = np.diff(np.unwrap(output["phase"][-301:-1, 0]))
    assert turns == pytest.approx(2 * np.pi / 100, rel=0.01)


def test_the_limit_cycle_at_default_settings(tmp_path):
    run(tmp_path, base=REFERENCE, time={"end": 60}, output={"interval": 60})
    output = run(tmp_path, "--restart", base=REFERENCE, time={"end": 60 + 3 * 1.4506},
                 output={"interval": 1.4506 / 100})
    period, reach = 1 / output["frequency"][-1, 0], np.ptp(output.series()["tip_x"][-301:]) / 2
    print(f"period off by {period / 1.4506 - 1:.1e}, reach by {reach / 0.3230 - 1:.1e}")
    assert period == pytest.approx(1.4506, rel=3e-4) and reach == pytest.approx(0.3230, rel=8e-3)


def test_the_motors_work_is_what_the_fluid_and_the_friction_dissipate(limit_cycle):
    output, series = limit_cycle
    dissipation = series["power"].mean() + series["sliding_power"].mean()
    assert series["motor_power"].mean() == pytest.approx(dissipation, rel=1e-4)
    assert output.summary()["mean_power"] == pytest.approx(series["power"].mean(), rel=3e-3)


def test_frames_hold_the_force_of_the_bound_motors(tmp_path):
    """The sliding is taken from the frames' shapes, in units that are not one."""
    output = run(tmp_path, base=REFERENCE, rod={"length": 2, "bending_stiffness": 12, "start": "beating"},
                 beat={"motor_time": 0.5}, time={"end": 0.1, "step": 5e-4}, output={"interval": 2e-3})
    chords = np.diff(output["position"][:, 0], axis=1)
    speed = 0.3 * 0.5 * np.gradient(np.arctan2(chords[..., 0], chords[..., 2]), output.times(), axis=0)
    plus, minus = output["bound_plus"][:, 0], output["bound_minus"][:, 0]
    force = 2500 * 12 / 2**2 * (minus * (1 - speed) - plus * (1 + speed))
    assert np.abs(output["motor_force"][:, 0] - force)[10:-1].max() < 5e-3 * np.abs(force).max()


@pytest.mark.parametrize("model", ["planar", "spatial"])
def test_second_order_in_time_and_space(tmp_path, model):
    def tips(segments, step):
        return run(tmp_path, "--overwrite", base=REFERENCE, time={"end": 2, "step": step},
                   rod={"model": model, "segments": segments, "flaw": 0},
                   load={"tip_force": ["20 * t^2 * exp(-3 * t)", "t^2" if model == "spatial" else 0, 0]},
                   output={"interval": 0.25})["position"][:, 0, -1]

    for runs in ([tips(24, 0.004 / n) for n in (1, 2, 4)], [tips(24 * n, 0.001) for n in (1, 2, 4)]):
        coarse, fine = np.abs(np.diff(runs, axis=0)).max(axis=(1, 2))
        assert np.log2(coarse / fine) == pytest.approx(2, abs=0.15)


def period_by_lsoda(motors, cells):
    """Of the published equations without a fluid, in γ and n±. It shares nothing with the product."""
    activity, stiffness, friction, eta, zeta, f = motors.values()

    def rates(_, state):
        gamma, plus, minus = state.reshape(-1, 3).T
        bending = np.diff(np.concatenate([[-gamma[0]], gamma, gamma[-1:]]), 2) * cells**2
        sliding = (bending - stiffness * gamma + activity * (minus - plus)) / (
            friction + activity * zeta * (plus + minus))
        teams = [eta * (1 - n) - (1 - eta) * n * np.exp(f * (1 + sign * zeta * sliding))
                 for n, sign in ((plus, 1), (minus, -1))]
        return np.column_stack([sliding, *teams]).ravel()

    bound = np.full(cells, eta / (eta + (1 - eta) * np.exp(f)))
    start = np.column_stack([0.1 * np.sin(np.pi / 2 * (np.arange(cells) + 0.5) / cells), bound, bound])
    zeros = solve_ivp(rates, (0, 25), start.ravel(), "LSODA", events=lambda _, state: state[-3], rtol=1e-5,
                      atol=1e-9, lband=5, uband=5).t_events[0]
    return zeros[-1] - zeros[-3]


def test_friedrichs_set_has_the_period_of_an_independent_solver(tmp_path):
    output = run(tmp_path, base=REFERENCE, fluid=NO_FLUID, beat=FRIEDRICH,
                 time={"end": 60, "tolerance": 1e-4},
                 output={"interval": 60})
    assert 1 / output["frequency"][-1, 0] == pytest.approx(period_by_lsoda(FRIEDRICH, 32), rel=1.3e-3)


@pytest.mark.parametrize("model", ["planar", "spatial"])
@pytest.mark.parametrize("motors", [CASS, FRIEDRICH])
def test_a_hundred_beats_of_chlamydomonas(tmp_path, model, motors):
    output = run(tmp_path, base=CHLAMYDOMONAS, rod={"model": model}, beat=motors, time={"end": 1.9},
                 output={"interval": 0.19})
    beats = 1.9 * output["frequency"][-1, 0]
    assert beats > 100 and output.summary()["steps"] < (760 if motors is CASS else 530) * beats
    assert np.ptp(output["frequency"][2:]) < 5e-3 * output["frequency"].max()
    for team in ("bound_plus", "bound_minus"):
        assert 0 < output[team].min() and output[team].max() <= 1
    expected = re.search(r"frequency +about (\S+),", metachron("check", tmp_path / "deck.toml").stdout)
    assert float(expected[1]) == pytest.approx(output["frequency"][-1, 0], rel=5e-3)


@pytest.mark.parametrize("motors", [CASS, FRIEDRICH])
def test_the_frequency_of_chlamydomonas_is_that_of_a_far_finer_run(tmp_path, motors):
    def frequency(segments, tolerance):
        output = run(tmp_path, "--overwrite", base=CHLAMYDOMONAS, beat=motors, output={"interval": 0.19},
                     rod={"model": "planar", "segments": segments}, time={"end": 1.9, "tolerance": tolerance})
        return output["frequency"][2:].mean()

    usual, fine = frequency(32, 1e-3), frequency(128, 1e-5)
    print(f"off by {usual / fine - 1:.1e}")
    assert usual == pytest.approx(fine, rel=4e-3)


def test_the_baseline_follows_a_team_that_is_torn_off(tmp_path):
    ours, baseline = (run(tmp_path, base=CHLAMYDOMONAS, rod={"model": "planar"}, beat=CASS, into=stepper,
                          time={"end": 0.15, "stepper": stepper}, output={"interval": 0.003})
                      for stepper in ("semi_analytic", "implicit"))
    assert baseline["frequency"][-1] == pytest.approx(ours["frequency"][-1], rel=5e-3)
    assert 0 < baseline["bound_plus"].min() and baseline["bound_plus"].max() < 0.1


def test_only_a_curved_rod_pumps(tmp_path):
    straight, curved = (
        run(tmp_path, "--overwrite", base=REFERENCE,
            rod={"rest_curvature": [0, curvature, 0], "start": "beating"},
            time={"end": 10}).summary() for curvature in (0, 1))
    assert abs(straight["mean_flow_rate_x"]) < 0.05 * abs(curved["mean_flow_rate_x"])
    assert straight["efficiency"] < 3e-3 * curved["efficiency"]


@pytest.mark.parametrize("seed", range(8))
def test_any_motors_keep_their_fractions_and_beat_as_check_says(tmp_path, seed):
    draw = np.random.default_rng(seed).uniform
    motors = {"sliding_stiffness": 10**draw(0, 2), "sliding_friction": draw(0, 3) * (seed % 2),
              "duty_ratio": draw(0.05, 0.4), "speed_ratio": draw(0.2, 1), "force_ratio": draw(1.6, 2.5)}
    onset = float(re.search(r"at the activity (\S+),", checked(tmp_path, beat=motors))[1])
    for share in (draw(0.3, 0.7), draw(1.3, 4)):
        output = run(tmp_path, "--overwrite", base=REFERENCE, beat={**motors, "activity": share * onset},
                     time={"end": 150}, output={"interval": 3.7})
        teams = np.array([output["bound_plus"], output["bound_minus"]])
        assert 0 < teams.min() and teams.max() <= 1
        assert (output.series()["power"][-10:].mean() > 1e-3) == (share > 1)


def final_lag(folder, *keys):
    metachron("run", ROOT / "input/motor_pair.toml", "--output", folder, "--overwrite",
              *(f"--set={key}" for key in ("output.interval=0.1", *keys)))
    return np.abs(np.angle(np.exp(1j * np.diff(Output(folder)["phase"])[:, 0]))) / (2 * np.pi)


def test_a_pair_locks_through_the_fluid_alone(tmp_path):
    coupled, alone = final_lag(tmp_path), final_lag(tmp_path, "fluid.model=local")
    assert coupled[0] == pytest.approx(0.3, abs=0.01) and coupled[-1] < 1e-3
    assert np.abs(alone - 0.3).max() < 0.01


@pytest.mark.parametrize("changes, words", [
    ({"beat": {"frequency": 3}}, ["beat.frequency", "beat.motor_time"]),
    ({"beat": {"motor_friction": 3}}, ["beat.motor_friction", "remove"]),
    ({"beat": {"duty_ratio": 1.5}}, ["beat.duty_ratio"]),
    ({"beat": {"type": "wave"}}, ["beat.activity", '"motor"']),
    ({"beat": {"random_phase": True}, "rod": {"start": "straight"}}, ["beat.random_phase", '"beating"']),
    ({"beat": {"type": "wave", "activity": None, "sliding_friction": None}, "rod": {"start": "beating"}},
     ["rod.start", '"preferred"']),
    ({"time": {"stepper": "explicit"}}, ["time.stepper", "motor"]),
    ({"carpet": {"file": "roots.csv"}}, ["frequency column", "beat.frequency_spread"])])
def test_what_does_not_go_with_motors_is_refused(tmp_path, changes, words):
    (tmp_path / "roots.csv").write_text("x,y,frequency\n0,0,2\n")
    error = metachron("check", write_deck(tmp_path, REFERENCE, **changes), code=2).stderr
    assert all(word in error for word in ["deck.toml", *words]), error


@pytest.mark.parametrize("changes, warning", [({"rod": {"flaw": 0}}, "start in balance"),
                                              ({"time": {"step": 0.2}}, "may damp their beat away"),
                                              ({"beat": {"force_ratio": 0.5}}, "no activity makes")])
def test_check_warns_of_what_would_keep_a_rod_still(tmp_path, changes, warning):
    assert warning in checked(tmp_path, **changes) and warning not in checked(tmp_path)
