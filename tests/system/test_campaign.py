"""A campaign from the command line to h5py."""

import io
import json
import os
import pty
import resource
import signal
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from campaigns import ENDLESS, SMALL, start_endless
from harness import differences, send, table, wait_until


def test_results_do_not_depend_on_the_ranks(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "alone.h5")
    for ranks in (1, 2, 5):
        pottsnuc("run", *SMALL, "-o", f"{ranks}.h5", ranks=ranks)
        assert differences("alone.h5", f"{ranks}.h5") == []
    pottsnuc("run", *SMALL, "--free-master", "-o", "free.h5", ranks=3)
    assert differences("alone.h5", "free.h5") == []
    pottsnuc("run", *SMALL[:-1], 12, "-o", "other.h5")
    assert ("runs", "time") in differences("alone.h5", "other.h5")


def test_a_point_gives_the_same_runs_in_any_campaign_and_on_either_kernel(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "all.h5")
    one = ("--q", 3, "--size", 16, "--fields", -1.5, "--replicas", 5, "--seed", 11)
    pottsnuc("run", *one, "--kernel", "reference", "-o", "one.h5")
    runs = table("all.h5", "runs")
    assert list(runs[runs["point"] == 3]["time"][:5]) == list(table("one.h5", "runs")["time"])


def test_neighbouring_seeds_share_no_run(pottsnuc):
    traces = set()
    for seed in (7, 8):
        point = ("--q", 2, "--size", 16, "--fields", 1.2, "--replicas", 20, "--traces", 20)
        pottsnuc("run", *point, "--seed", seed, "-o", f"{seed}.h5")
        traces |= {table(f"{seed}.h5", f"traces/0/{n}").tobytes() for n in range(20)}
    assert len(traces) == 40


def test_the_file_holds_what_the_manual_says(pottsnuc):
    done = pottsnuc("run", *SMALL, "--comment", "é <b>", "-o", "out.h5")
    assert "<t> ± error" in done.stdout
    assert pottsnuc.files() == ["out.h5"]
    with h5py.File("out.h5") as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (4, 11)
        assert file.attrs["complete"]
        assert file.attrs["comment"] == "é <b>"
        assert [json.loads(job)["outcome"] for job in file.attrs["jobs"]] == ["complete"]
        Path("again.toml").write_text(file.attrs["campaign"])
        points, runs = pd.DataFrame(file["points"][:]), pd.DataFrame(file["runs"][:])
        trace, snapshot = pd.DataFrame(file["traces/3/1"][:]), file["snapshots/3/1"][:]

    assert runs[["point", "replica"]].values.tolist() == [
        [point, replica] for point in range(4) for replica in range(20)
    ]
    times = runs.groupby("point")["time"]
    assert np.allclose(points["mean"], times.mean(), rtol=1e-12)
    assert np.allclose(points["stderr"], times.sem(), rtol=1e-12)
    assert np.allclose(points["dispersion"], times.std(ddof=0), rtol=1e-12)
    assert runs.groupby("point")["winner"].agg(set).tolist() == [{2}, {1}, {2}, {1, 3}]

    assert trace.iloc[0].tolist() == [0, 0, 1, 0]
    assert trace["sweep"].iloc[-1] == runs["time"][3 * 20 + 1]
    assert trace["m2"].iloc[-1] <= 0.5 < trace["m2"].iloc[:-1].min()
    assert snapshot.shape == (16, 16)
    assert [np.mean(snapshot == state) for state in (1, 2, 3)] == trace.iloc[-1, 1:].tolist()

    pottsnuc("run", "again.toml", "-o", "again.h5")
    assert differences("out.h5", "again.h5") == []


def test_export_prints_the_tables_of_the_file(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "out.h5")
    for name, options in (("points", ()), ("runs", ("--table", "runs"))):
        text = pottsnuc("export", "out.h5", *options).stdout
        exported = pd.read_csv(io.StringIO(text), float_precision="round_trip")
        stored = pd.DataFrame(table("out.h5", name))
        assert list(exported) == list(stored)
        column = "mean" if name == "points" else "time"
        assert exported[column].tolist() == stored[column].tolist()
    with Path("/dev/full").open("w") as full:
        assert "No space" in pottsnuc("export", "out.h5", stdout=full, expect=1).stderr


def test_censored_runs_leave_no_plain_mean_but_an_estimate(pottsnuc):
    point = ("--q", 2, "--size", 3, "--fields", 1.5, "--replicas", 100_000, "--seed", 1)
    pottsnuc("run", *point, "--max-sweeps", 150, "-o", "out.h5")
    runs, points = table("out.h5", "runs"), table("out.h5", "points")
    assert set(runs[runs["censored"]]["time"]) == {150}
    assert points["censored"][0] == runs["censored"].sum() > 0
    assert np.isnan(points["mean"][0])
    estimate = pottsnuc.status("out.h5")["points"][0]["estimate"]
    assert estimate["provisional"]
    # The exact mean of this absorbing Markov chain; four errors are under 2% of it.
    assert abs(estimate["mean"] - 190.4935) < 4 * estimate["stderr"] < 0.02 * 190.4935


def test_a_point_that_does_not_end_is_shown_with_advice(pottsnuc):
    job = start_endless(pottsnuc)
    status = pottsnuc.wait_for("out.h5", lambda status: status["points"][0]["advice"])
    assert status["running"]
    assert status["points"][0]["estimate"]["mean"] is None
    shown = pottsnuc("status", "out.h5", expect=3)
    assert "still running after" in shown.stdout
    assert "--max-sweeps" in shown.stderr
    send(signal.SIGUSR1, job.pid)
    assert "--max-sweeps" in job.finish().stderr
    assert not pottsnuc.status("out.h5")["running"]


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_progress_bar(pottsnuc, ranks):
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    pottsnuc.start(
        "run", *ENDLESS, "-o", "a.h5", ranks=ranks, stderr=terminal, env={"TERM": "vt100"}
    )
    seen = bytearray()

    def has_bar():
        with open(screen, "rb", buffering=0, closefd=False) as stream:
            seen.extend(stream.read() or b"")
        return b"\r[" in seen

    assert wait_until(has_bar)


def test_a_batch_log_gets_no_progress_bar(pottsnuc):
    log = pottsnuc("run", *ENDLESS, "--time-limit", "0.6s", "-o", "out.h5", ranks=2).stderr
    assert "\033" not in log
    assert log.count("2 workers") == 1


def test_bad_input_gets_one_message_and_writes_nothing(pottsnuc):
    done = pottsnuc("run", "--q", 1, "--size", 8, "--fields", 1, "-o", "a.h5", ranks=3, expect=2)
    assert done.stderr.count("error:") == 1
    assert "--output" in pottsnuc("run", *SMALL, "-o", "", expect=2).stderr
    assert "-o FILE.h5" in pottsnuc("run", *SMALL, expect=2).stderr
    assert "absent.h5" in pottsnuc("resume", "absent.h5", expect=2).stderr
    assert "4 points, 80 runs" in pottsnuc("run", *SMALL, "--dry-run", "-o", "a.h5").stdout
    assert pottsnuc.files() == []


def test_a_lattice_too_large_for_the_memory_is_refused_before_work(pottsnuc):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    point = ("--q", 2, "--size", 32768, "--fields", 1)
    done = pottsnuc("run", *point, "-o", "out.h5", preexec_fn=limit_memory, expect=2)
    assert "size 32768 needs" in done.stderr
    assert pottsnuc.files() == []


def test_a_launcher_of_another_mpi_is_named(pottsnuc):
    # What MPICH's mpirun sets, and Open MPI ignores.
    first, second = ({"PMI_SIZE": "2", "PMI_RANK": rank} for rank in "01")
    assert "another MPI" in pottsnuc("run", *SMALL, "-o", "out.h5", env=first, expect=2).stderr
    assert pottsnuc("run", *SMALL, "-o", "out.h5", env=second).stderr == ""
    assert pottsnuc.files() == []


def test_ranks_without_work_sleep(pottsnuc):
    def processor_ticks(pid):
        return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split(")")[1].split()[11:13]))

    point = ("--q", 2, "--size", 31, "--fields", 0.1, "--replicas", 1)
    job = pottsnuc.start("run", *point, "-o", "out.h5", ranks=3)
    pottsnuc.wait_for("out.h5", lambda status: status["points"][0]["longest_run"])
    ranks = job.ranks()
    before = {rank: processor_ticks(pid) for rank, pid in ranks.items()}
    wait_until(lambda: processor_ticks(ranks[1]) - before[1] > 100)
    # A rank that spun would use as much as the busy one.
    assert processor_ticks(ranks[0]) - before[0] < 30
    assert processor_ticks(ranks[2]) - before[2] < 30
