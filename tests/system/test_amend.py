"""Changing one's mind: resume with options, export, and the program's own advice."""

import csv
import io
import shlex
import shutil
from pathlib import Path

import pytest
from campaigns import SMALL
from harness import differences, table

NEVER = "--q 2 --size 8 --temperature 0.3 --fields 1,4 --replicas 4"


def test_resume_extends_as_run_would(pottsnuc):
    pottsnuc("run", *SMALL, "--max-sweeps", 20, "-o", "a.h5")
    shutil.copy("a.h5", "b.h5")
    pottsnuc("resume", "a.h5", "--replicas", 30, "--max-sweeps", "none")
    more = [30 if word == 20 else word for word in SMALL]
    pottsnuc("run", *more, "-o", "b.h5")
    assert differences("a.h5", "b.h5") == []
    pottsnuc("resume", "a.h5", "--points", "1,2", "--replicas", 35)
    assert table("a.h5", "points")["finished"].tolist() == [30, 35, 35, 30]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--replicas 5", "need at least 20"),
        ("--drop 4", "from 0 to 3"),
        ("--points 1", "add one"),
        ("--method ffs", "name them with --points"),
        ("--points 1 --ffs-trials 100", "only to method ffs"),
        ("--drop 1 --points 1 --replicas 30", "--undrop 1"),
        ("--seed 4", "use run"),
    ],
)
def test_a_change_that_makes_no_sense_leaves_the_file_alone(pottsnuc, options, words):
    pottsnuc("run", *SMALL, "-o", "a.h5")
    before = Path("a.h5").read_bytes()
    assert words in pottsnuc("resume", "a.h5", *options.split(), expect=2).stderr
    assert Path("a.h5").read_bytes() == before


def test_a_point_that_is_given_up_keeps_its_runs_and_stays_given_up(pottsnuc):
    asked = ("run", *NEVER.split(), "-o", "a.h5")
    pottsnuc(*asked, "--time-limit", "0.2s")
    begun = table("a.h5", "unfinished")[0]
    assert "dropped" in pottsnuc("resume", "a.h5", "--drop", 0).stdout
    assert "is complete" in pottsnuc(*asked).stderr
    assert table("a.h5", "unfinished")[0] == begun
    pottsnuc("resume", "a.h5", "--undrop", 0, "--time-limit", "0.2s")
    assert table("a.h5", "unfinished")[0]["sweeps"] > begun["sweeps"]


def test_the_exported_campaign_repeats_it(pottsnuc):
    asked = ("--q", 2, "--size", 12, "--fields", "8,0.4", "--method", "auto", "--ffs-trials", 100)
    asked += ("--kernel", "dense")  # which the ensemble lacks
    pottsnuc("run", *asked, "--precision", "20%", "--replicas", 50, "-o", "a.h5")
    Path("a.toml").write_text(pottsnuc("export", "a.h5", "--table", "campaign").stdout)
    pottsnuc("run", "a.toml", "-o", "b.h5")
    assert differences("a.h5", "b.h5") == []
    rows = csv.DictReader(io.StringIO(pottsnuc("export", "a.h5", "--table", "ffs").stdout))
    rates = [float(row["rate"]) for row in rows]
    assert len(rates) >= 20
    assert rates == table("a.h5", "ffs/estimates")["rate"].tolist()


def test_the_table_shows_relaxation_times_that_were_asked_for(pottsnuc):
    asked = ("run", "--q", 2, "--size", 16, "--fields", 2, "--seed", 1)
    assert "relaxation" not in pottsnuc(*asked, "-o", "a.h5").stdout
    heading, row = pottsnuc(*asked, "--until", "relaxation", "-o", "b.h5").stdout.splitlines()
    assert "relaxation" in heading
    mean = table("b.h5", "runs")["relaxation_time"].mean()
    assert float(row.split()[-3]) == pytest.approx(mean, abs=0.06)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{NEVER} --time-limit 1s", "may never finish"),
        (f"{NEVER} --max-sweeps 100 --precision 10%", "every run reached max_sweeps"),
        ("--q 2 --size 8 --fields 1.5 --precision 2% --replicas 30", "replica limit was reached"),
        ("--q 2 --size 12 --fields 1 --method ffs --ffs-trials 1 --replicas 20", "one or two"),
        ("--q 2 --size 20 --fields 2 --method ffs --replicas 2", "one clear wait"),
        ("--q 2 --size 6 --fields 0.3 --method ffs --replicas 2", "larger size"),
        ("--q 2 --size 10 --fields 0.5 --method ffs --ffs-trials 1 --replicas 4", "no trial"),
    ],
)
def test_each_piece_of_advice_is_a_command_that_works(pottsnuc, options, words):
    messages = pottsnuc("run", *options.split(), "--seed", 1, "-o", "my run.h5").stderr
    advice = messages[messages.index(words) :].splitlines()
    commands = [shlex.split(line) for line in advice if line.startswith("  pottsnuc ")]
    assert commands
    shutil.copy("my run.h5", "before.h5")
    for command in commands:
        shutil.copy("before.h5", "my run.h5")
        pottsnuc(*command[1:], "--time-limit", "0.05s")
        assert differences("before.h5", "my run.h5") != []
        # A job that is requeued gives its command again.
        points = len(table("my run.h5", "points"))
        pottsnuc(*command[1:], "--time-limit", "0.05s")
        assert len(table("my run.h5", "points")) == points


def live_points(file):
    points = table(file, "points")
    return [(row["method"].decode(), row["precision"]) for row in points if not row["dropped"]]


def test_changing_the_method_back_continues_the_first_point(pottsnuc):
    point = ("--q", 2, "--size", 20, "--fields", 2, "--replicas", 20, "--seed", 1)
    pottsnuc("run", *point, "-o", "a.h5")
    advice = pottsnuc("resume", "a.h5", "--points", 0, "--method", "ffs").stderr
    assert "resume a.h5 --points 1 --method ensemble" in advice
    pottsnuc("resume", "a.h5", "--points", 1, "--method", "direct")
    assert table("a.h5", "points")["dropped"].tolist() == [False, True]


def test_a_repeated_change_of_method_applies_its_other_options(pottsnuc):
    pottsnuc("run", "--q", 2, "--size", 8, "--fields", 1, "--replicas", 2, "-o", "a.h5")
    for precision in (0.1, 0.02):
        change = ("--points", 0, "--method", "ffs", "--precision", precision)
        pottsnuc("resume", "a.h5", *change, "--time-limit", "0.05s")
        assert live_points("a.h5") == [("ffs", precision)]


def test_naming_the_method_that_was_chosen_keeps_the_runs(pottsnuc):
    point = ("run", "--q", 2, "--size", 8, "--fields", 2, "--seed", 1, "--precision", "10%")
    pottsnuc(*point, "--method", "auto", "-o", "a.h5")
    shutil.copy("a.h5", "b.h5")
    pottsnuc(*point, "-o", "direct.h5")
    pottsnuc(*point, "-o", "a.h5")
    pottsnuc("resume", "b.h5", "--points", 0, "--method", "direct")
    assert differences("a.h5", "direct.h5") == differences("b.h5", "direct.h5") == []


def test_the_first_command_names_resume_once_it_no_longer_fits(pottsnuc):
    first = ("run", "--q", 2, "--size", 8, "--fields", 2, "--replicas", 5, "-o", "a.h5")
    pottsnuc(*first)
    pottsnuc("resume", "a.h5", "--replicas", 10)
    command = shlex.split(pottsnuc(*first, expect=2).stderr.splitlines()[-1])
    assert command == ["pottsnuc", "resume", "a.h5"]
    assert "is complete" in pottsnuc(*command[1:]).stderr


@pytest.mark.parametrize("asked", ["--until relaxation", "--traces 1", "--snapshots 1"])
def test_advice_keeps_what_only_direct_runs_give(pottsnuc, asked):
    options = f"{NEVER} --max-sweeps 100 {asked}".split()
    advice = pottsnuc("run", *options, "--seed", 1, "-o", "a.h5").stderr
    assert "--max-sweeps 1000" in advice
    assert "--method" not in advice


def test_a_frozen_run_lets_the_others_go_on_and_is_reported(pottsnuc):
    stripes = "--q 2 --size 16 --start disordered --temperature 0.1 --until relaxation"
    job = pottsnuc.start("run", *stripes.split(), "--replicas", 4, "--seed", 1, "-o", "a.h5")
    status = pottsnuc.wait_for(
        "a.h5", lambda status: status["finished"] + status["points"][0]["unfinished"] == 4
    )
    job.destroy()
    assert 1 < status["finished"] < 4
    assert "--max-sweeps" in status["points"][0]["advice"][0]


def test_the_threshold_and_the_generator_can_be_replaced_as_notes_advise(pottsnuc):
    point = ("--q", 2, "--size", 8, "--fields", 2, "--replicas", 2)
    pottsnuc("run", *point, "--threshold", 0.9, "--rng", "lcg16807", "-o", "a.h5")
    change = ("--threshold", 0.5, "--rng", "counter", "--kernel", "fast")
    pottsnuc("resume", "a.h5", "--points", 0, *change)
    found = table("a.h5", "points")[["threshold", "rng", "dropped", "finished"]].tolist()
    assert found == [(0.9, b"lcg16807", True, 2), (0.5, b"counter", False, 2)]


def test_equal_times_do_not_give_an_error_of_zero(pottsnuc):
    pottsnuc("run", "--q", 2, "--size", 8, "--fields", 50, "--precision", "10%", "-o", "a.h5")
    found = table("a.h5", "estimates")[0]
    assert (found["mean"], found["decays"], found["stderr"]) == (1, 50, 1 / 50)
    assert found["dispersion_error"] > 0
