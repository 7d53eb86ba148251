"""Tracers that diffuse, settle and stick, against closed forms."""

import numpy as np
import pytest
from body_decks import SPHERE, still
from harness import FULL_SIZE, merged, run
from scipy.spatial import cKDTree
from scipy.stats import chisquare

MANY = 10 if FULL_SIZE else 1
# A channel of unit depth. Its one rod is too small to matter.
CHANNEL = {
    "carpet": {"count": [1, 1], "spacing": 2, "periodic": True},
    "rod": {"length": 0.02, "bending_stiffness": 1, "segments": 4},
    "fluid": {"viscosity": 1, "top": "wall", "depth": 1, "height": 1, "diffusivity": 1,
              "random_tracers": 10000},
    "time": {"end": 0.5},
    "output": {"interval": 0.25},
}
CILIA = {
    "carpet": {"count": [8, 1], "spacing": [1.5, 2], "periodic": True},
    "rod": {"length": 6, "radius": 0.1, "segments": 12, "bending_stiffness": 600},
    "fluid": {"model": "stokes", "top": "wall", "depth": 10, "pressure_gradient": "closed", "diffusivity": 20,
              "random_tracers": 4000 * MANY},
    "beat": {"type": "fulford_blake", "frequency": 15, "phase_lag": [-0.125, 0]},
    "time": {"end": 0.6 if FULL_SIZE else 0.2},
    "output": {"interval": 0.1},
}


def assert_within_errors(summary, name, expected, most=3):
    print(f"{name}: {summary[name]:.5g} ± {summary[name + '_error']:.2g}, against {expected:.5g}")
    assert abs(summary[name] - expected) < most * summary[name + "_error"]


def assert_even(values, edges, shares=None):
    counts = np.histogram(values, edges)[0]
    assert counts.sum() == len(values)
    shares = np.diff(edges) if shares is None else shares
    expected = len(values) * shares / shares.sum()
    print(f"the largest excess or lack is {np.abs(counts / expected - 1).max():.1%}")
    assert chisquare(counts, expected).pvalue > 1e-3, counts


def distances_from_rods(points, nodes, period=None):
    starts, chords = nodes[:, :-1].reshape(-1, 3), np.diff(nodes, axis=1).reshape(-1, 3)
    ways = points[:, None] - (starts + chords / 2)
    if period is not None:
        ways[..., :2] -= period * np.round(ways[..., :2] / period)
    along = np.clip((ways * chords).sum(2) / (chords * chords).sum(1), -0.5, 0.5)
    return np.linalg.norm(ways - along[..., None] * chords, axis=2).min(1)


def test_taylor_and_aris_dispersion_between_walls(tmp_path):
    summary = run(tmp_path, base=CHANNEL, time={"end": 0.3}, output={"interval": 0.3},
                  fluid={"pressure_gradient": [-360, 0], "random_tracers": 30000 * MANY}).summary()
    assert_within_errors(summary, "effective_diffusivity_x", 1 + 30**2 / 210)
    assert summary["effective_diffusivity_x"] == pytest.approx(1 + 30**2 / 210, rel=0.03)
    assert_within_errors(summary, "effective_diffusivity_y", 1)
    assert_within_errors(summary, "tracer_drift_x", 30)
    assert summary["tracer_note"] == ""


def test_a_dispersion_that_is_still_growing_gets_a_note(tmp_path):
    output = run(tmp_path, base=CHANNEL, time={"end": 0.04}, output={"interval": 0.04},
                 fluid={"pressure_gradient": [-360, 0], "random_tracers": 2000})
    assert "effective_diffusivity_x is still growing" in output.summary()["tracer_note"]


def test_taylor_and_aris_dispersion_in_a_tube(tmp_path):
    output = run(tmp_path, base=still({"shape": "tube", "radius": 1, "length": 2}),
                 fluid={"pressure_gradient": [-160, 0], "diffusivity": 1, "random_tracers": 5000 * MANY**2})
    assert_within_errors(output.summary(), "effective_diffusivity_x", 1 + 20**2 / 48)
    assert_even((output["tracer_position"][-1, :, 1:]**2).sum(1), np.linspace(0, 1, 11))


@pytest.mark.parametrize("peclet, expected", [(1, 1.242), (10, 1.881), (100, 3.395)])
def test_the_sherwood_number_of_a_sphere(tmp_path, peclet, expected):
    """The references are those of a grid solver; Clift's fit gives 1.22, 1.88 and 3.43."""
    deck = still(SPHERE, wall=False, flow=[1, 0, 0], diffusivity=1 / peclet, capture=["bodies"],
                 supply="endless",
                 random_tracers=10000 * MANY)
    summary = run(tmp_path, base=deck, time={"end": 24 if peclet > 1 else 16},
                  output={"interval": 8}).summary()
    assert_within_errors(summary, "sherwood_number", expected)
    assert summary["sherwood_number"] == pytest.approx(expected, rel=0.05)
    assert summary["clearance_rate"] == pytest.approx(4 * np.pi / peclet * summary["sherwood_number"],
                                                      rel=0.01)
    assert not summary["warnings"]


def test_a_towed_sphere_absorbs_like_a_held_one(tmp_path):
    body = {**SPHERE, "motion": "free", "force": [0, 6 * np.pi, 0]}
    deck = still(body, wall=False, diffusivity=0.1, capture=["body[0]"], supply="endless",
                 random_tracers=8000 * MANY)
    summary = run(tmp_path, base=deck, ranks=2, time={"end": 12}, output={"interval": 6}).summary()
    assert_within_errors(summary, "sherwood_number", 1.881)


def test_a_sphere_in_still_fluid_follows_smoluchowski_and_says_that_it_has_not_settled(tmp_path):
    output = run(tmp_path, base=still(SPHERE, wall=False, capture=["bodies"], supply="endless"),
                 fluid={"diffusivity": 1, "tracer_radius": 0.5, "random_tracers": 20000})
    assert_within_errors(output.summary(), "sherwood_number", 1.5 * (1 + 1.5 / np.sqrt(np.pi)))
    assert "still falling" in output.summary()["warnings"][0]


@pytest.mark.parametrize("diffusivity", [2, 200])
def test_tracers_in_a_closed_channel_stay_even_and_out_of_the_rods(tmp_path, diffusivity):
    output = run(tmp_path, base=CILIA, fluid={"diffusivity": diffusivity})
    places = output["tracer_position"]
    assert np.median(np.linalg.norm(places[-1] - places[0], axis=1)) > 5
    assert_even(places[-1, :, 2], np.array([0, 0.2, 0.5, *range(1, 10), 9.5, 9.8, 10]))
    assert_even(places[-1, :, 0] % 12, np.linspace(0, 12, 9))
    for frame in (0, -1):
        assert distances_from_rods(places[frame, :4000], output["position"][frame],
                                   np.array([12, 2])).min() > 0.099
    # No net flux passes, though each tracer drifts at some 50 µm/s.
    assert abs(output.summary()["tracer_drift_x"]) < 4


def test_tracers_in_a_vessel_stay_even_around_a_body(tmp_path):
    bodies = [{"shape": "box", "size": [4, 4, 4], "side": "inside"}, SPHERE]
    deck = still(None, wall=False, diffusivity=1, tracer_radius=0.1, random_tracers=10000,
                 body_resolution=0.5)
    places = run(tmp_path, base=deck, body=bodies)["tracer_position"][-1]
    radii = np.linalg.norm(places, axis=1)
    assert radii.min() > 1.099 and np.abs(places).max() < 1.901
    edges = np.array([1.099, 1.15, 1.3, 1.6, 1.9, 4])
    assert_even(radii, edges, np.diff([*(4 * np.pi / 3 * edges[:-1]**3), 3.8**3]))


def test_no_tracer_passes_through_a_thin_wall(tmp_path):
    bodies = [{"shape": "box", "size": [3, 3, 3], "side": "inside"}, {"shape": "box", "size": [0.3, 4, 4]}]
    deck = still(None, wall=False, diffusivity=1, random_tracers=2000, tracer_region="x > 0",
                 body_resolution=0.25)
    places = run(tmp_path, base=deck, body=bodies, time={"end": 0.5})["tracer_position"][-1]
    assert places[:, 0].min() >= 0.15 and np.abs(places).max() <= 1.5
    assert_even(places[:, 0], np.linspace(0.15, 1.5, 10))


def test_settling_tracers_reach_boltzmanns_profile_in_long_steps(tmp_path):
    output = run(tmp_path, base=CHANNEL, fluid={"settling_speed": 20, "tracer_radius": 0.03})
    edges = np.array([0.03, 0.04, 0.06, 0.09, 0.13, 0.2, 0.97])
    assert_even(output["tracer_position"][-1, :, 2], edges, -np.diff(np.exp(-20 * edges)))


def test_each_wall_captures_at_the_rate_of_the_slowest_mode(tmp_path):
    output = run(tmp_path, base=CHANNEL, fluid={"capture": ["wall", "top"], "random_tracers": 20000},
                 time={"end": 0.2}, output={"interval": 0.1})
    summary, fates, heights = output.summary(), output["tracer_fate"][-1], output["tracer_position"][-1, :, 2]
    for fate, surface in enumerate(["wall", "top"], 1):
        assert_within_errors(summary, f"capture_rate_{surface}", np.pi**2 / 2)
        assert summary[f"captured_{surface}"] == np.mean(fates == fate)
        assert heights[fates == fate] == pytest.approx(fate - 1, abs=1e-12)
    assert np.mean(fates == 0) == pytest.approx(8 / np.pi**2 * np.exp(-0.2 * np.pi**2), abs=0.007)


def test_particles_without_diffusion_settle_onto_the_mucus_and_the_wall(tmp_path):
    output = run(tmp_path, base=CHANNEL, fluid={
        "diffusivity": None, "random_tracers": None, "mucus_height": 0.5, "mucus_viscosity": 10,
        "settling_speed": 1,
        "tracer_radius": 0.05, "capture": ["mucus"], "tracers": [[1, 1, 0.4], [1, 1, 0.9]]})
    assert output["tracer_position"][:, :,
                                     2] == pytest.approx(np.array([[0.4, 0.9], [0.15, 0.65], [0.05, 0.55]]))
    assert output["tracer_fate"].tolist() == [[0, 0], [0, 0], [0, 1]]


def test_a_lattice_of_rods_captures_at_the_rate_of_its_slowest_mode(tmp_path):
    """Of a square cell with a small hole, to second order in ν = 1 / ln(spacing / radius) − 1.3105."""
    summary = run(tmp_path, base=CHANNEL, carpet={"spacing": 1}, time={"end": 0.4}, output={"interval": 0.4},
                  rod={"length": 2, "radius": 0.02, "segments": 10},
                  fluid={"depth": 2.03, "height": 2.03, "capture": ["rods"],
                         "random_tracers": 10000 * MANY}).summary()
    orders = np.arange(-200, 201)
    squares = 4 * np.pi**2 * (orders**2 + orders[:, None]**2).ravel()
    rate, screening = 0, (1 / squares[squares > 0]**2).sum()
    for _ in range(20):
        rate = 1 / ((np.log(50) - 1.3105) / (2 * np.pi) + rate * screening)
    assert_within_errors(summary, "capture_rate_rods", rate)


def test_a_sphere_intercepts_the_particles_on_stokess_streamlines(tmp_path):
    """The last that it catches grazes it at the particles' radius."""
    limit = np.sqrt(1.5**2 - 1.5 * 1.5 + 0.5 / 1.5)
    offsets = np.linspace(0.5, 0.95, 46)
    starts = np.column_stack([np.full(46, -5), offsets, 0 * offsets])
    deck = still(SPHERE, wall=False, flow=[1, 0, 0], tracer_radius=0.5, capture=["bodies"],
                 tracers=starts.tolist())
    fates = run(tmp_path, base=deck, time={"end": 20}, output={"interval": 20})["tracer_fate"][-1]
    distance = np.linalg.norm(starts, axis=1)
    far_upstream = offsets * np.sqrt(1 - 1.5 / distance + 0.5 / distance**3)
    clear = np.abs(far_upstream / limit - 1) > 0.01
    assert np.array_equal(fates[clear] == 1, far_upstream[clear] < limit) and 0 < fates.mean() < 1


@pytest.mark.parametrize("ranks", [1, 3])
def test_dyes_start_in_their_region_and_mix(tmp_path, ranks):
    output = run(tmp_path, base=CHANNEL, ranks=ranks, time={"end": 0.05}, output={"interval": 0.025}, fluid={
        "random_tracers": 3000, "tracer_region": "(x - 5)^2 + y^2 < 0.64", "tracer_label": "z > 0.5",
        "tracer_box": [[6, 1, 1], [4, -1, 0]]})
    places, series = output["tracer_position"], output.series()
    assert_even((places[0, :, 0] - 5)**2 + places[0, :, 1]**2, np.linspace(0, 0.64, 9))
    upper = places[0, :, 2] > 0.5
    assert np.array_equal(output.tracer_labels(), upper)
    for frame, number in zip(places % [2, 2, 9], series["mixing_number"]):
        nearest = [cKDTree(frame[~dye], boxsize=[2, 2, 9]).query(frame[dye])[0] for dye in (upper, ~upper)]
        assert number == pytest.approx(np.exp(2 * np.log(np.concatenate(nearest)).mean()), rel=1e-10)
    assert series["mixing_number"][-1] < series["mixing_number"][0] / 3


def test_the_errors_are_the_scatter_between_seeds(tmp_path):
    deck = merged(CHANNEL, {"fluid": {"random_tracers": 1000, "tracer_label": "z > 0.5", "capture": ["top"],
                                      "pressure_gradient": [-100, 0]},
                            "time": {"end": 0.1, "step": 0.005}, "output": {"interval": 0.1}})
    summaries = [run(tmp_path, base=deck, into=str(seed),
                     beat={"seed": seed}).summary() for seed in range(12 * MANY)]
    for name in ("tracer_drift_x", "effective_diffusivity_x", "mixing_number", "capture_rate_top"):
        values, errors = np.array([[summary[name], summary[name + "_error"]] for summary in summaries]).T
        print(f"{name}: the scatter is {values.std(ddof=1) / errors.mean():.2f} of the error")
        assert 0.5 < values.std(ddof=1) / errors.mean() < 1.6
