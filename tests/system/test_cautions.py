"""Input that is mistaken, or gives numbers which are not what they seem."""

import json
from pathlib import Path

import numpy as np
import pytest

POINT = "--q 2 --size 8 --replicas 2"


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("run --replica 3", "the nearest option is --replicas"),
        ("run --sweeps 3", "--max-sweeps"),
        ("run --threads 3", "mpirun -np N"),
        ("run --beta 3", "--coupling; it is K"),
        ("run --L 3", "--size"),
        ("run -L 3", "--size"),
        ("run -T0.5", "--temperature"),
        ("run --max_sweeps 3", "--max-sweeps"),
        ("run --q 3 5", "a list has commas"),
        ("run a.toml --q 3 5", "a list has commas"),
        ("run --q 2 --q 3", "--q is given twice, as 2 and 3"),
        ("run a.toml b.toml", "run does not take b.toml"),
        ("run --q 2 --size 8 --fields 1 --dry-run -o absent/a.h5", "cannot write absent/a.h5"),
        ("resume a.h5 --q 3", "use run"),
        ("export a.h5 -o a.csv", "use > FILE.csv"),
        ("stats a.h5", "the nearest is status"),
        ("report a.h5", "pottsnuc-analyze report"),
        ("plot a.h5", "pottsnuc-analyze report"),
    ],
)
def test_a_mistaken_command_line_gets_a_hint(pottsnuc, command, hint):
    assert hint in pottsnuc(*command.split(), expect=2).stderr


def test_a_name_that_is_like_no_option_gets_no_guess(pottsnuc):
    assert "nearest" not in pottsnuc("run", "--banana", 1, expect=2).stderr


def test_a_bare_point_is_not_blamed_on_a_comma(pottsnuc):
    Path("a.toml").write_text("q = 2\nsize = 8\nfields = [.5, 1.]\n")
    message = pottsnuc("run", "a.toml", "--dry-run", expect=2).stderr
    assert "a digit on each side" in message
    assert "comma" not in message


@pytest.mark.parametrize("extra", [[], ["--dry-run"]])
def test_the_papers_generator_is_refused_in_random_order(pottsnuc, extra):
    point = (*POINT.split(), "--fields", 2, "--order", "random", "--rng", "lcg16807")
    assert "--rng counter" in pottsnuc("run", *point, *extra, "-o", "a.h5", expect=2).stderr
    assert not Path("a.h5").exists()


def test_a_temperature_above_tc_gets_a_remark_on_units_wherever_the_time_is_shown(pottsnuc):
    asked = ("run", *POINT.split(), "--fields", 2, "--temperature", 1.5, "-o", "a.h5")
    words = "--temperature 0.66103"
    assert words in pottsnuc(*asked, "--dry-run").stderr
    assert words in pottsnuc(*asked).stderr
    assert words in pottsnuc("status", "a.h5").stderr
    (point,) = pottsnuc.status("a.h5")["points"]
    assert any(words in advice for advice in point["advice"])
    assert point["estimate"]["mean"] > 0


def estimate_of(pottsnuc, options):
    pottsnuc("run", "--boundary", "periodic", "--seed", 1, *options.split(), "-o", "a.h5")
    return pottsnuc.status("a.h5")["points"][0]["estimate"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--q 2 --size 8 --fields 0.4 --method ffs --replicas 4", "too small"),
        ("--q 10 --size 10 --temperature 0.9 --fields 0.25 --method ffs --replicas 4", "too small"),
        ("--q 2 --size 16 --fields 0.8 --threshold 0.98 --replicas 200", "sure to grow"),
        (
            "--q 2 --size 16 --fields 0.02 --temperature 1.1 --threshold 0.1 --method ensemble"
            " --replicas 20",
            "no rate",
        ),
    ],
)
def test_a_time_that_is_not_one_of_nucleation_gives_no_rate(pottsnuc, options, reason):
    estimate = estimate_of(pottsnuc, options)
    assert estimate["mean"] > 0
    assert estimate["rate"] is None
    assert reason in estimate["note"]


def test_censored_runs_between_walls_give_a_true_bound(pottsnuc):
    walls = np.zeros((16, 16))
    walls[[0, 8]] = 1
    np.savetxt("walls.txt", walls)
    options = "--q 2 --size 16 --fields 0.8 --threshold 0.4 --replicas 1000 --max-sweeps 5000"
    estimate = estimate_of(pottsnuc, f"{options} --pinned walls.txt")
    assert estimate["mean"] is estimate["rate"] is None
    assert 4500 < estimate["lower_bound"] < 5000


@pytest.mark.parametrize(
    ("fields", "warns"), [("-1,25", True), ("0,5", True), ("1,2,3", False), ("-1, 25", False)]
)
def test_a_likely_decimal_comma_is_pointed_out(pottsnuc, fields, warns):
    done = pottsnuc("run", *POINT.split(), "--max-sweeps", 9, "--fields", fields, "--dry-run")
    assert "decimal comma" in done.stderr if warns else done.stderr == ""


def test_a_drawn_seed_survives_a_double(pottsnuc):
    pottsnuc("run", *POINT.split(), "--fields", 2, "-o", "a.h5")
    text = pottsnuc("status", "a.h5", "--json").stdout
    assert json.loads(text, parse_int=float)["seed"] == json.loads(text)["seed"] < 2**53


def test_one_run_gives_no_spread(pottsnuc):
    pottsnuc("run", "--q", 2, "--size", 8, "--fields", 2, "--replicas", 1, "-o", "a.h5")
    estimate = pottsnuc.status("a.h5")["points"][0]["estimate"]
    assert estimate["mean"] > 0
    assert estimate["stderr"] is estimate["dispersion"] is None


def test_censored_runs_that_also_wait_for_their_threshold_give_a_true_bound(pottsnuc):
    point = "--q 2 --size 24 --fields 0.14 --temperature 0.78 --threshold 0.001"
    estimate = estimate_of(pottsnuc, f"{point} --replicas 100 --max-sweeps 2000")
    assert estimate["mean"] is None
    assert 1000 < estimate["lower_bound"] < 2000
