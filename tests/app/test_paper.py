"""`metachron paper`, in its quick form. Timings are checked only for consistency."""

import json
import math
from xml.etree import ElementTree

import pytest
from harness import metachron


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    printed = metachron("paper", "--quick", ranks=2, cwd=folder).stdout
    directory = folder / "output" / "paper"
    return directory, printed, json.loads((directory / "paper.json").read_text())


def test_it_prints_the_claims_once_and_draws_each_case(experiment):
    directory, printed, report = experiment
    assert printed.count("the paper claims") == 1
    assert (directory / "paper.txt").read_text() in printed
    picture = (directory / "work_precision.svg").read_text()
    words = "".join(ElementTree.fromstring(picture).itertext())
    assert all(case["title"] in words for case in report["cases"].values())
    assert "nan" not in picture and "inf" not in picture


def test_the_search_finds_the_limits_that_theory_gives(experiment):
    cases = experiment[2]["cases"]

    def limit(case, stepper):
        return cases[case]["grids"][-1]["steppers"][stepper]["largest_stable_step"]

    fibre, segments = cases["reduced"]["parameters"], cases["reduced"]["grids"][-1]["segments"]
    drag, h = fibre["fluid.drag"][1], fibre["rod.length"] / segments
    shortest_wave = drag * h**4 / (16 * fibre["rod.bending_stiffness"])
    assert limit("reduced", "explicit") == pytest.approx(shortest_wave, rel=0.05)
    coasting = 2 * fibre["rod.mass_per_length"] / drag
    assert limit("reduced", "semi_analytic") == pytest.approx(coasting, rel=0.1)

    cilium = cases["long_cilium"]["parameters"]
    h = cilium["rod.length"] / segments
    shortest_twist = cilium["fluid.drag"][2] * h**2 / (2 * cilium["rod.twist_stiffness"])
    assert limit("long_cilium", "explicit") == pytest.approx(shortest_twist, rel=0.05)


def test_every_run_meets_its_target_or_is_marked_and_the_gains_follow(experiment):
    report = experiment[2]
    for grid in (grid for case in report["cases"].values() for grid in case["grids"]):
        steppers = grid["steppers"]
        for i, target in enumerate(report["target_errors"]):
            for result in steppers.values():
                error = result["at_target"][i]["error"]
                assert error is None if result["extrapolated"] else 0 < error <= target
            seconds = {name: result["at_target"][i]["seconds"] for name, result in steppers.items()}
            assert all(0 < value < math.inf for value in seconds.values())
            implicit = min(seconds["implicit"], seconds["implicit_bdf3"])
            for name, baseline in (("explicit", seconds["explicit"]), ("implicit", implicit)):
                gain = grid["gains"][f"time_over_{name}"][i]
                assert gain == pytest.approx(baseline / seconds["semi_analytic"])


def test_it_refuses_to_replace_earlier_findings(experiment):
    assert "--overwrite" in metachron("paper", "--quick", "--output", experiment[0], code=2).stderr
