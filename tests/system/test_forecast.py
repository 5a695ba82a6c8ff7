"""--forecast. How well it foretells seconds is for tools/benchmark/forecast.py to say."""

import re
from pathlib import Path

import pytest


def rows_of(done):
    """Each point's method, likely time and runs."""
    found = re.findall(
        r"  (direct|ffs|ensemble|large-lattice|growth) +(?:G = |≥ )?(\S+) +(\d+) ", done.stdout
    )
    return [(method, float(time), int(runs)) for method, time, runs in found]


# The first is exact, the next two are from 320 estimates, and the last two from direct runs.
@pytest.mark.parametrize(
    ("point", "method", "truth"),
    [
        ("--size 4 --fields 1.5", "direct", 241.5),
        ("--size 31 --fields 0.3", "direct", 1.945e10),
        ("--size 31 --fields 0.3 --method auto", "large-lattice", 1.945e10),
        ("--size 500 --inverse-fields 2.25", "direct", 2.3e4),
        ("--size 3000 --inverse-fields 2", "direct", 2455),
    ],
)
def test_the_likely_time_is_within_a_factor_of_three(pottsnuc, point, method, truth):
    done = pottsnuc("run", "--q", 2, *point.split(), "--forecast", "-o", "a.h5")
    [(chosen, time, _)] = rows_of(done)
    assert chosen == method
    assert truth / 3 < time < truth * 3
    assert re.search(r"--ntasks=\d+ --time=\d+:\d\d:00", done.stdout)
    assert pottsnuc.files() == []


@pytest.mark.parametrize("field", [2, 0.8, 0.5])
def test_the_forecast_names_the_method_that_will_run(pottsnuc, field):
    point = ("run", "--q", 2, "--size", 12, "--fields", field, "--method", "fastest")
    [(method, _, _)] = rows_of(pottsnuc(*point, "--forecast"))
    pottsnuc(*point, "-o", "a.h5")
    assert pottsnuc.status("a.h5")["points"][0]["method"] == method


def test_a_probe_that_does_not_end_in_time_names_no_method(pottsnuc):
    row, text = forecast(pottsnuc, "--q 15 --size 64 --fields=-0.3 --method fastest")
    assert re.search(r"  fastest +- ", row)
    assert "the probe that chooses the method did not end in time" in text


def test_centuries_are_named_and_kept_out_of_the_request(pottsnuc):
    point = ("--q", 3, "--size", 32, "--fields", "2,0.27")
    done = pottsnuc("run", *point, "--forecast", "--time-limit", "4s", ranks=2)
    assert "years" in done.stdout
    assert "point 1: out of reach" in done.stdout
    assert "point 1: --method fastest" in done.stdout
    assert "--ntasks=1 " in done.stdout


def test_a_stored_campaign_is_forecast_from_where_it_stands(pottsnuc):
    pottsnuc("run", "--q", 2, "--size", 12, "--fields", 2, "--replicas", 30, "-o", "a.h5")
    before = Path("a.h5").read_bytes()
    assert rows_of(pottsnuc("resume", "a.h5", "--forecast"))[0][2] == 0
    assert rows_of(pottsnuc("resume", "a.h5", "--replicas", 100, "--forecast"))[0][2] == 70
    assert Path("a.h5").read_bytes() == before


def test_the_runs_for_a_precision_are_forecast_where_many_droplets_grow(pottsnuc):
    point = ("run", "--q", 2, "--size", 32, "--fields", 2, "--precision", "0.5%", "--seed", 1)
    [(_, _, runs)] = rows_of(pottsnuc(*point, "--forecast"))
    pottsnuc(*point, "-o", "a.h5")
    # The variance of the 100 trial runs is good to 15%.
    assert 0.5 < runs / pottsnuc.status("a.h5")["finished"] < 2


def forecast(pottsnuc, options):
    """The point's row, and the whole text."""
    text = pottsnuc("run", *options.split(), "--seed", 1, "--forecast", "--time-limit", "1s").stdout
    return text.splitlines()[1], text


def test_runs_that_can_freeze_give_the_nucleation_time_and_a_lower_bound_on_the_cost(pottsnuc):
    stripes = "--q 2 --size 16 --start disordered --temperature 0.1 --until relaxation"
    row, text = forecast(pottsnuc, stripes)
    time = re.search(r"direct +(\S+) +100 +≥ ", row)
    assert 2.9 / 1.5 < float(time[1]) < 2.9 * 1.5
    assert "In all: at least" in text


def test_a_droplet_that_is_too_large_to_try_gives_a_lower_bound(pottsnuc):
    row, _ = forecast(pottsnuc, "--method growth --q 2 --size 3000 --fields 0.02 --replicas 8")
    assert "≥" in row
