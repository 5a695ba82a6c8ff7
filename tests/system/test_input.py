"""Options and TOML files as they reach the real program. tests/input has the details."""

import functools
import json
import re
import resource
import subprocess
from pathlib import Path

import h5py
import pytest
from harness import BINARY, ROOT, differences, table

POINT = ["--q", "3", "--size", "8"]
MANUAL = ROOT / "docs/reference/command-line.md"


@pytest.fixture
def run(pottsnuc):
    return functools.partial(pottsnuc, "run")


def limit_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))


def stored(file, column):
    return table(file, "points")[column].tolist()


@pytest.mark.parametrize(
    ("option", "value", "fields"),
    [
        ("--fields", "-.2,-2e-1,\u22120.2", [-0.2]),
        ("--fields", "-1:-2:-0.25", [-1, -1.25, -1.5, -1.75, -2]),
        ("--fields", "\u22120.1:\u22120.3:\u22120.1,-0.3", [-0.1, -0.2, -0.3]),
        ("--inverse-fields", "-.5", [-2]),
        ("--fields", "1.5, -2, -.5", [1.5, -2, -0.5]),
        ("--fields", "[1.5, 2.5]", [1.5, 2.5]),
    ],
)
def test_fields_arrive_as_they_were_typed_or_pasted(run, option, value, fields):
    run(*POINT, option, value, "--max-sweeps=5", "--replicas", "1", "-o", "out.h5")
    assert stored("out.h5", "field") == fields


@pytest.mark.parametrize(
    "words", [["--traces", "-o", "out.h5"], ["-o", "--dry-run"], ["--seed", "--rule=glauber"]]
)
def test_an_option_is_not_taken_for_a_missing_value(run, words):
    assert f"needs a value, not {words[1]}" in run(*POINT, "--fields=3", *words, expect=2).stderr
    assert not list(Path().iterdir())


def test_an_empty_value_does_not_swallow_the_next_word(run):
    assert "1 point" in run(*POINT, "--fields=3", "--comment=", "--dry-run").stdout


def test_a_toml_file_may_follow_a_list_of_lattices(run):
    Path("c.toml").write_text("q = 2\nfields = 1")
    Path("r=3,c=4.txt").write_text("1 1 1\n1 2 1\n1 1 1")
    assert "2 points" in run("--dry-run", "--lattice", "4*(4*1)", "r=3,c=4.txt", "c.toml").stdout


def test_paths_and_comments_are_left_alone(run):
    Path("\u2013my_scan é.toml").write_text("q = 3\r\nsize = 8\r\nfields = 3", encoding="utf-8-sig")
    run("\u2013my_scan é.toml", "--comment", "--my_note \u2013 é", "-o", "\u2013out_put")
    with h5py.File("\u2013out_put") as f:
        assert f.attrs["comment"] == "--my_note \u2013 é"


def test_the_stored_campaign_is_a_toml_file_that_repeats_the_results(run):
    largest = 2**64 - 1
    run(*POINT, "--inverse-fields=0.3:0.4:0.1", "--rule=Glauber", f"--seed={largest}", "-o", "a.h5")
    with h5py.File("a.h5") as f:
        Path("again.toml").write_text(f.attrs["campaign"])
    run("again.toml", "-o", "b.h5")
    assert differences("a.h5", "b.h5") == []
    assert set(table("b.h5", "runs")["seed"].tolist()) == {largest}


def test_the_extremes_of_field_and_temperature_do_not_overflow(run):
    run(
        *POINT,
        "--fields=-1e6,1e6",
        "--temperature=1e-3,1e6",
        "--rule=heat-bath,glauber,metropolis",
        "--max-sweeps=200",
        "-o",
        "out.h5",
    )
    assert all(1 <= mean < 3 for mean in stored("out.h5", "mean"))


def test_a_dry_run_lists_the_points_and_writes_nothing(run):
    listing = run(*POINT, "--fields", "0.1:0.3:0.1,0.3", "--dry-run", "-o", "out.h5").stdout
    assert "3 points, 300 runs" in listing
    assert not list(Path().iterdir())


def test_a_misspelt_key_gets_one_message_and_nothing_is_written(run):
    Path("typo.toml").write_text("q = 3\nsize = 8\n\n[[scan]]\nfeilds = 1\n")
    message = run("typo.toml", "-o", "out.h5", expect=2).stderr
    assert message.count("\n") == 1
    assert "typo.toml:5: unknown key 'feilds'; the nearest is 'fields'" in message
    assert [path.name for path in Path().iterdir()] == ["typo.toml"]


@pytest.mark.parametrize(
    ("argument", "cause"), [("huge.toml", "64 MiB"), ("--fields=1:2:1e-15", "larger step")]
)
def test_huge_input_is_refused_without_being_held_in_memory(pottsnuc, argument, cause):
    with Path("huge.toml").open("wb") as file:
        file.truncate(2**31)
    job = pottsnuc.start("run", *POINT, argument, "--dry-run", preexec_fn=limit_memory)
    assert cause in job.finish(expect=2).stderr


def test_the_manual_and_the_help_list_the_same_options(run):
    helped = set(re.findall(r"^  (?:-\w,)?(--[a-z-]+)", run("--help").stdout, re.MULTILINE))
    documented = set(re.findall(r"^\| (?:`-\w`, )?`(--[a-z-]+)`", MANUAL.read_text(), re.MULTILINE))
    assert helped - {"--help"} == documented


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('start = "random"', "the nearest is disordered"),
        ('start = "hot"', "the nearest is disordered"),
        ("precision = 10%", 'in quotes, like precision = "10%"'),
        ("H = 0.1", "h = 2H/kT"),
        ("ising_beta = 0.5", "Ising units need q = 2"),
    ],
)
def test_a_hint_says_what_was_meant(pottsnuc, line, words):
    (pottsnuc.folder / "c.toml").write_text(f"q = 3\nsize = 8\nfields = 1\n{line}\n")
    assert words in pottsnuc("run", "c.toml", "--dry-run", expect=2).stderr


def test_ising_units_give_the_same_points_and_are_shown_and_exported(pottsnuc):
    ising = ("--q", 2, "--size", 8, "--ising-beta", "0.5,0.625", "--ising-fields", 0.6)
    done = pottsnuc("run", *ising, "--replicas", 2, "-o", "a.h5")
    assert "kT/J=1.6 J/kT=0.625 H/J=0.6" in done.stdout
    points = pottsnuc.status("a.h5")["points"]
    assert [point["temperature"] for point in points] == pytest.approx([0.881374, 0.705099])
    assert [point["field"] for point in points] == pytest.approx([0.6, 0.75])
    campaign = pottsnuc("export", "a.h5", "--table", "campaign").stdout
    assert "ising_fields = 0.6" in campaign
    (pottsnuc.folder / "again.toml").write_text(campaign)
    assert "is complete" in pottsnuc("run", "again.toml", "-o", "a.h5").stderr


def test_status_gives_valid_json_for_a_file_name_in_latin_1(pottsnuc):
    name = b"caf\xe9.h5".decode(errors="surrogateescape")
    pottsnuc("run", "--q", 2, "--size", 4, "--fields", 2, "--replicas", 2, "-o", name)
    text = subprocess.check_output([BINARY, "status", "--json", name]).decode("utf-8")
    assert json.loads(text)["last_job"]["command"].endswith(".h5'")
