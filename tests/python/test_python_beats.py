"""A measured beat as arrays, and a warning that comes while a simulation still runs."""

import warnings

import metachron
import numpy as np
import pytest
import scipy.io
from beat_fits import as_image, film

FILM = as_image(film(np.arange(40) / 17.3, points=15, noise=0.1))
X, Y = FILM[..., 0], FILM[..., 1]


def shape_with(**beat):
    simulation = metachron.Simulation(
        {"rod": {"length": 6, "bending_stiffness": 600}, "beat": {"type": "table", **beat}})
    simulation.advance_to(0.3)
    return simulation.position


@pytest.mark.parametrize("beat", [
    {"file": FILM}, {"file": FILM.transpose(1, 0, 2).tolist()}, {"files": [X, Y]},
    {"file": {"x": X.T, "y": Y.T}}, {"file": X + 1j * Y}])
def test_arrays_serve_as_a_file_does(tmp_path, beat):
    scipy.io.savemat(tmp_path / "a.mat", {"x": X, "y": Y})
    assert np.array_equal(shape_with(**beat), shape_with(file=tmp_path / "a.mat"))


def test_short_traces_and_masked_points_are_lost_points():
    is_lost = np.zeros(FILM.shape, bool)
    is_lost[::4, -2:] = True
    expected = shape_with(file=np.where(is_lost, np.nan, FILM))
    assert np.array_equal(shape_with(file=np.ma.array(FILM, mask=is_lost)), expected)
    assert np.array_equal(shape_with(file=[shape[~lost[:, 0]]
                          for shape, lost in zip(FILM, is_lost)]), expected)


@pytest.mark.parametrize("value, says",
                         [(np.ones(5), r"^beat.file: it holds array \(5\)"), (["a", "b"], "neither a path")])
def test_an_error_names_the_key(value, says):
    with pytest.raises(metachron.BadInput, match=says):
        shape_with(file=value)


def test_a_simulation_that_crawls_warns_before_it_returns():
    simulation = metachron.Simulation({"rod": {"length": 1, "bending_stiffness": 1, "segments": 8},
                                       "load": {"body_force": ["x > 0.01 ? -1000 : 1", 0, 0]}})
    with warnings.catch_warnings(), pytest.raises(metachron.SimulationWarning, match="crawls"):
        warnings.simplefilter("error")
        simulation.advance_to(100)
    assert simulation.time < 50
