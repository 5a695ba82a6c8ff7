"""Version 1 of the frozen rules makes the decisions that release 1.1.0 made."""

import csv

from harness import ROOT, table

GOLDEN = ROOT / "tests/system/golden"


def test_the_methods_and_the_numbers_of_runs_are_those_of_the_release(pottsnuc):
    """decisions.csv holds columns of `pottsnuc export` from release 1.1.0."""
    pottsnuc("run", GOLDEN / "decisions.toml", "-o", "a.h5")
    with (GOLDEN / "decisions.csv").open() as file:
        expected = [
            (row["method"], int(row["finished"]), int(row["censored"]), str(float(row["mean"])))
            for row in csv.DictReader(file)
        ]
    found = [
        (row["method"].decode(), row["finished"], row["censored"], str(float(row["mean"])))
        for row in table("a.h5", "points")
    ]
    assert found == expected
