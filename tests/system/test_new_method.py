"""A method and a setting that exist only in tests/toy/dice_method.cpp work in every command."""

import csv
import io
from pathlib import Path

import harness
import numpy as np
import pytest
from harness import differences, table

DICE = ("run", "--method", "dice", "--q", 6, "--size", 3, "--fields", 1)


@pytest.fixture(autouse=True)
def with_dice(monkeypatch):
    monkeypatch.setattr(harness, "BINARY", harness.BINARY.with_name("pottsnuc_with_dice"))


def test_it_runs_to_a_precision_and_is_stored_and_exported(pottsnuc):
    done = pottsnuc(*DICE, "--throws", "10,40", "--precision", "1%", "--seed", 1, "-o", "a.h5")
    assert "throws=40" in done.stdout
    assert "P: the average number of pips" in done.stdout
    points = table("a.h5", "points")
    assert list(points["throws"]) == [10, 40]
    assert (points["stderr"] <= 0.01 * points["mean"]).all()
    assert (abs(points["mean"] - 3.5) < 4 * points["stderr"]).all()

    assert "S: the standard deviation" in done.stdout
    scatter = [entry["estimate"]["scatter"] for entry in pottsnuc.status("a.h5")["points"]]
    assert scatter == list(table("a.h5", "estimates")["scatter"])
    assert scatter == pytest.approx(points["stderr"] * np.sqrt(points["finished"] - 1))

    rows = csv.DictReader(io.StringIO(pottsnuc("export", "a.h5", "--table", "dice").stdout))
    assert [float(row["average"]) for row in rows] == list(table("a.h5", "dice/runs")["average"])
    Path("again.toml").write_text(pottsnuc("export", "a.h5", "--table", "campaign").stdout)
    pottsnuc("run", "again.toml", "-o", "b.h5")
    assert differences("a.h5", "b.h5") == []


def test_it_resumes_in_the_middle_of_a_run(pottsnuc):
    long_runs = (*DICE, "--throws", "1e8", "--replicas", 2, "--seed", 1)
    pottsnuc(*long_runs, "-o", "whole.h5")
    for limit in (2**step for step in range(12)):  # milliseconds, until a run has been saved
        pottsnuc(*long_runs, "--time-limit", f"{limit}ms", "-o", "stopped.h5")
        if len(table("stopped.h5", "unfinished")):
            break
    assert table("stopped.h5", "unfinished")["saved_sweeps"].max() > 0
    pottsnuc("resume", "stopped.h5", ranks=2)
    assert differences("whole.h5", "stopped.h5") == []


def test_it_merges(pottsnuc):
    for seed in (1, 2):
        pottsnuc(*DICE, "--replicas", 5, "--seed", seed, "-o", f"{seed}.h5")
    pottsnuc("merge", "1.h5", "2.h5", "-o", "both.h5")
    averages = np.concatenate([table(f"{seed}.h5", "dice/runs")["average"] for seed in (1, 2)])
    assert list(table("both.h5", "dice/runs")["average"]) == list(averages)
    assert table("both.h5", "points")["mean"] == pytest.approx([averages.mean()])


def test_it_has_help_checks_advice_and_a_forecast(pottsnuc):
    assert "Throws of the die" in pottsnuc("run", "--help").stdout
    assert "P = 3.5" in pottsnuc(*DICE, "--forecast").stdout
    advice = pottsnuc(*DICE, "--replicas", 1, "-o", "a.h5").stderr
    assert "resume a.h5 --points 0 --replicas 2" in advice
    model = ("run", "--size", 3, "--fields", 1, "--dry-run")
    for options, message in [
        (("--q", 21, "--method", "dice"), "no die has 21 faces"),
        (("--q", 6, "--method", "dice", "--throws", 0), "--throws: 0 is not a whole number"),
        (("--q", 6, "--throws", 5), "applies only to method dice"),
    ]:
        assert message in pottsnuc(*model, *options, expect=2).stderr
