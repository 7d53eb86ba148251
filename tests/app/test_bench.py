"""The benchmark runs and reports sound counts. Its times are not tested."""

import json

from harness import metachron


def test_bench_prints_tables_and_writes_json(tmp_path):
    printed = metachron("bench", "--quick", "--output", tmp_path).stdout
    results = json.loads((tmp_path / "bench.json").read_text())
    tables = ("answers", "machine", "coupled", "layers", "contact", "kernels", "features", "sizes", "stokes",
              "endless", "costs", "accuracy", "ghosts", "output")
    assert printed.lstrip().startswith("Seconds to the mean flow rate")
    assert [row["carpet"] for row in results["answers"]] == ["cell", "lawn"]
    assert all(0 < row["percent_off"] < 2 for row in results["answers"])
    assert all(column in printed for table in tables for column in results[table][0])
    lawns = [row for row in results["contact"] if row["carpet"] == "lawn"]
    assert len(lawns) == 2 and all(row["contact_iterations"] > row["passes"] >= 1 for row in lawns)
    operations = {(row["model"], row["case"]): row["operations"] for row in results["kernels"]}
    # Eliminating a joint alone takes 21 entries of three multiply-adds in space, and 6 of one in the plane.
    assert 126 < operations["spatial", "plain"] < operations["spatial", "with mass"] < 1000
    assert 12 < operations["planar", "plain"] < operations["spatial", "plain"] / 4
    two_levels = [row["coarse_iterations"] > row["iterations"] > 1 for row in results["coupled"]]
    assert two_levels == [True, True, False]
    iterations = [row["iterations"] for row in results["layers"]]
    assert len(iterations) == 6 and max(iterations) < 1.5 * min(iterations)
    assert all(0 < row["rest_share"] < 1 for row in results["coupled"])
    assert all(0 < row["error"] < row["tolerance"] for row in results["stokes"])
    assert all(0 < row["worst_error"] < row["tolerance"] for row in results["endless"])
    assert {"direct_pair", "kept_pair", "endless_padded_value"} <= {row["work"] for row in results["costs"]}
    assert all(0 < row["least"] <= row["planned"] and 0 < row["error_if_least"] <= 0.5
               for row in results["accuracy"])
    assert [path.name for path in tmp_path.glob("[!.]*.*")] == ["bench.json"]
    assert "--overwrite" in metachron("bench", "--quick", "--output", tmp_path, code=2).stderr


def test_bench_measures_only_the_tables_that_are_named(tmp_path):
    metachron("bench", "--quick", "--table", "stokes", "--table", "ghosts", "--output", tmp_path)
    results = json.loads((tmp_path / "bench.json").read_text())
    assert list(results) == ["version", "commit", "ranks", "stokes", "ghosts"]
    assert "accuracy" in metachron("bench", "--table", "acuracy", "--output", tmp_path, code=2).stderr
