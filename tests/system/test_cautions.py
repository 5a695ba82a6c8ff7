"""Input that is mistaken, or gives numbers which are not what they seem."""

import json
from pathlib import Path

import pytest

POINT = "--q 2 --size 8 --replicas 2"


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("run --replica 3", "the nearest option is --replicas"),
        ("run --sweeps 3", "--max-sweeps"),
        ("run --threads 3", "mpirun -np N"),
        ("run --beta 3", "--temperature; it is T/Tc"),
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


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--fields 2 --order random --rng lcg16807", "WRONG"),
        ("--fields 2 --temperature 1.5", "--temperature 0.66103"),
    ],
)
def test_settings_that_mislead_are_marked_wherever_the_time_is_shown(pottsnuc, options, words):
    asked = ("run", *POINT.split(), *options.split(), "-o", "a.h5")
    assert words in pottsnuc(*asked, "--dry-run").stderr
    assert words in pottsnuc(*asked).stderr
    assert words in pottsnuc("status", "a.h5").stderr
    assert words in pottsnuc.status("a.h5")["points"][0]["advice"][0]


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
