import json
import math
import shutil

import numpy as np
import pytest
from hypothesis import given

import nwfsp_bench as nw
from nwfsp_bench.suites.features import FEATURES
from tests.shops import ROOT, brute_force, shops


@given(shops())
def test_features_are_finite_and_the_gap_covers_the_optimum(shop):
    features = nw.features(shop)
    assert all(map(math.isfinite, features.values()))
    greedy, optimum = nw.solve(shop, "nearest").makespan, brute_force(shop)
    assert features["bound_gap"] >= 100 * (greedy - optimum) / max(optimum, 1) - 1e-4


def test_features_do_not_depend_on_the_unit_of_time():
    shop = nw.read("hard#1")
    scaled = nw.Instance(60 * shop.processing_times, 60 * shop.setup_times, 60 * shop.release_dates)
    assert nw.features(scaled) == pytest.approx(nw.features(shop), abs=0.02)


def test_a_shop_worked_by_hand():
    # Without dates the plan is 1, 2 and takes 2 + 2 + 6 = 10. With them it ends at 15.
    shop = nw.Instance([[2], [6]], [[[0, 2], [6, 0]]], [5, 0])
    features = nw.features(shop)
    assert (features["setup_share"], features["time_variation"]) == (0.5, 0.5)
    assert (features["release_span"], features["release_loss"]) == (0.5, 50)


def test_the_correlations_are_the_means_of_numpys():
    shop = nw.generate_one("correlated", jobs=12, machines=5, kind="mixed")
    for name, rows in (("job_correlation", shop.processing_times.T), ("machine_correlation", shop.processing_times)):
        expected = np.corrcoef(rows)[np.triu_indices(len(rows), 1)].mean()
        assert nw.features(shop)[name] == pytest.approx(expected, abs=1e-4)


def test_families_cluster_and_independent_distances_do_not():
    assert nw.features("families#17")["clustering"] > 0.7
    assert abs(nw.features("embedded#embedded-random-201-m5")["clustering"]) < 0.05


def test_list_shows_them_and_conditions_use_them(cli):
    rows = json.loads(cli("list", "demo", "--features", "--json").stdout)
    assert all(set(FEATURES) < set(row) for row in rows)
    wanted = [row["name"] for row in rows if row["release_span"] > 0.9]
    assert 0 < len(wanted) < 20
    assert [
        row["name"] for row in json.loads(cli("list", "demo", "--where", "release-span>0.9", "--json").stdout)
    ] == wanted
    assert "setup_share" in cli("list", "demo#1", "--features").stdout
    assert "no instance has" in cli("list", "demo", "--where", "setup_share>2", "--where", "jobs>99", code=2).stderr


def test_a_results_folder_is_grouped_into_thirds_of_a_feature(cli):
    cli("compare", "demo#1..9", "-s", "neh", "--runs", 1, "-o", "results")
    shares = sorted(nw.features(shop)["setup_share"] for shop in nw.read_all("demo#1..9"))
    table = cli("report", "results", "--layout", "summary", "--group-by", "setup_share", "--format", "csv").stdout
    for low in (0, 3, 6):
        assert f"setup_share {shares[low]:g} to {shares[low + 2]:g},3," in table
    chosen = cli("report", "results", "--layout", "summary", "--where", f"setup_share<={shares[3]}", "--format", "csv")
    assert ",All,4," in chosen.stdout


def test_an_older_folder_says_how_to_get_features(cli):
    shutil.copytree(ROOT / "tests/released/0.2.0", ".", dirs_exist_ok=True)
    assert "repeat `compare`" in cli("report", "flow-results", "--group-by", "clustering", code=2).stderr
    cli("compare", "flow-set", "-s", "neh", "--runs", 2, "--iterations", 20, "-o", "flow-results")
    assert "clustering" in cli("report", "flow-results", "--group-by", "clustering").stdout
