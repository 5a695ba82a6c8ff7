"""Campaign.replay and the movies."""

import subprocess
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image, ImageSequence

import pottsnuc
from pottsnuc._cli import main

FIXTURES = Path(__file__).parents[1] / "fixtures"
QUICK = {"q": 2, "size": 12, "fields": 1.0, "replicas": 3, "progress": False}
STATE_2 = (0, 114, 178)
FIELD = (136, 34, 85)


def assert_replays(campaign, runs):
    assert len(runs) > 0
    for run in runs.itertuples():
        simulation = campaign.replay(run.point, run.replica)
        assert simulation.sweep == 0
        assert simulation.run_until_nucleation(run.time) == (None if run.censored else run.time)


@pytest.mark.parametrize(
    "file", sorted(FIXTURES.glob("*/*.h5")), ids=lambda file: file.parts[-2:][0] + "/" + file.name
)
def test_the_runs_of_every_release_are_replayed_exactly_or_refused(file):
    campaign = pottsnuc.load(file)
    runs = campaign.runs.sort_values("sweeps").groupby("point").head(2)
    for point, own in runs.groupby("point"):
        try:
            assert campaign.replay(point).stream == campaign.points["stream"][point]
        except ValueError as error:
            assert f"Release {campaign.attributes['version']} can repeat it" in str(error)
        else:
            assert_replays(campaign, own)


def with_origins(path, *blocks):
    """Store blocks of (first_replica, replicas, origin_replica, stream) for point 0."""
    with h5py.File(path, "a") as file:
        seed = file.pop("origins")["seed"][0]
        rows = [(0, seed, *block[:3], block[3].encode()) for block in blocks]
        names = "point,seed,first_replica,replicas,origin_replica,stream"
        file["origins"] = np.rec.fromrecords(rows, names=names)
    return pottsnuc.load(path)


def test_only_the_runs_of_todays_stream_are_replayed(capsys):
    today = pottsnuc.run("a.h5", **QUICK, seed=5).origins["stream"][0]
    blocks = (0, 1, 0, "gone-1"), (1, 1, 1, f"gone-1 then {today}"), (2, 1, 2, today)
    campaign = with_origins("a.h5", *blocks)
    assert_replays(campaign, campaign.runs[2:])
    for replica, words in enumerate(["it, as replica 0 of seed 5", "its part on 'gone-1'"]):
        with pytest.raises(ValueError, match=f"another run. Release 1.2.0 can repeat {words}"):
            campaign.replay(0, replica)
        assert main(["movie", "a.h5", "--replica", str(replica), "-o", "a.gif"]) == 2
        assert words in capsys.readouterr().err
    assert not Path("a.gif").exists()


def test_merged_and_pooled_runs_are_replayed_from_their_own_seeds(program):
    for name, seed in ("a.h5", 2**64 - 1), ("b.h5", 2**63 - 25):
        pottsnuc.run(name, **QUICK, seed=seed)
    subprocess.run([program, "merge", "a.h5", "b.h5", "-o", "both.h5"], check=True)
    for campaign in pottsnuc.load("a.h5", "b.h5"), pottsnuc.load("both.h5"):
        assert campaign.runs["time"].nunique() == 6
        assert_replays(campaign, campaign.runs)


def test_runs_are_replayed_on_every_geometry_with_vacancies_and_in_varying_fields():
    wall = np.ones((3, 4, 5), int)
    wall[0] = 0
    np.save("wall.npy", wall)
    scans = [
        'geometry = ["square", "triangular", "honeycomb"]\nsize = "6x8"',
        'geometry = "cubic"\nsize = "4x5x6"\nq = 5\ncoupling = 0.6\nfields = 1.8',
        'geometry = "cubic"\nlattice = "wall.npy"\nboundary = "open"',
        'size = 8\nvacancies = "5%"\ncoupling = 0.8',
        'size = 8\nwaveform = ["ramp", "square", "sine"]\nperiod = 60',
        'size = 8\nkernel = "general"',
    ]
    Path("a.toml").write_text("q = 2\nfields = 1.4\n" + "".join(f"[[scan]]\n{s}\n" for s in scans))
    campaign = pottsnuc.run("a.h5", campaign="a.toml", replicas=3, snapshots=3, seed=1)
    assert len(campaign.snapshots) == 30
    for run in campaign.runs.itertuples():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the lattice's zeros")
            simulation = campaign.replay(run.point, run.replica)
        assert simulation.run_until_nucleation(run.time) == run.time
        assert np.array_equal(simulation.lattice, campaign.snapshot(run.point, run.replica))


def covered_shares(file):
    """For each frame, the part of the lattice's picture that has the colour of state 2."""
    with Image.open(file) as movie:
        frames = [
            np.asarray(frame.convert("RGB"))[:, :420] for frame in ImageSequence.Iterator(movie)
        ]
    return np.array([(frame == STATE_2).all(axis=2).sum() for frame in frames]) / 400**2


def test_the_movie_shows_the_growth_and_not_the_long_wait_before_it(capsys):
    keys = {"q": 3, "size": 32, "fields": 0.75, "replicas": 2, "seed": 1}
    assert pottsnuc.run("a.h5", **keys).runs["time"][1] > 10_000
    assert (
        main(["movie", "a.h5", "--point", "0", "--replica", "1", "--frames", "20", "-o", "a.gif"])
        == 0
    )
    assert capsys.readouterr().out == "a.gif\n"
    covered = covered_shares("a.gif")
    assert len(covered) == 20
    assert covered[0] < 0.02 and covered[-1] > 0.9
    assert ((covered > 0.03) & (covered < 0.9)).sum() >= 5


def test_a_short_movie_has_one_frame_for_each_sweep_and_advances_the_simulation():
    simulation = pottsnuc.Simulation(q=2, size=900, field=4, seed=1)
    covered = covered_shares(pottsnuc.save_movie(simulation, "a.gif", 3))
    assert simulation.sweep == 3
    assert len(covered) == 4 and covered[0] == 0 and (np.diff(covered) > 0).all()


@pytest.mark.parametrize("geometry", ["cubic", "honeycomb"])
def test_a_movie_shows_another_geometry_switch_in_a_ramp_and_the_field(geometry):
    keys = {"geometry": geometry, "size": 8, "fields": 3, "waveform": "ramp", "period": 60}
    pottsnuc.run("a.h5", **QUICK | keys, seed=1)
    assert main(["movie", "a.h5", "--sweeps", "0:90", "--frames", "3", "-o", "a.gif"]) == 0
    first, _, last = covered_shares("a.gif")
    assert first == 0 and last > 0.2
    with Image.open("a.gif") as movie:
        assert (np.asarray(movie.convert("RGB")) == FIELD).all(axis=2).any()


def test_a_censored_run_is_shown_whole_or_between_given_sweeps(capsys):
    pottsnuc.run("a.h5", **QUICK | {"fields": 0.1}, max_sweeps=2)
    assert main(["movie", "a.h5", "-o", "a.gif"]) == 0
    assert "has not nucleated" in capsys.readouterr().err
    assert main(["movie", "a.h5", "--sweeps", "5:6", "-o", "b.gif"]) == 0
    assert [len(covered_shares(file)) for file in ("a.gif", "b.gif")] == [3, 2]


def test_a_movie_that_cannot_be_made_is_refused_with_the_reason(capsys):
    Path("a.toml").write_text('[[scan]]\nmethod = "direct"\n[[scan]]\nmethod = "ffs"\n')
    pottsnuc.run("a.h5", campaign="a.toml", **QUICK)
    for options, reason in {
        "--point 2 -o a.gif": "has no point 2; its points are 0 to 1",
        "--point -1 -o a.gif": "has no point -1",
        "--point 1 -o a.gif": "only direct runs can be replayed",
        "--replica 3 -o a.gif": "has no replica 3; they are 0 to 2",
        "--frames 1 -o a.gif": "frames: 1 is not",
        "--fps 0 -o a.gif": "fps: 0.0 is not",
        "-o a.h5": "a name that ends in .gif",
        "-o missing/a.gif": "cannot write to missing/a.gif",
    }.items():
        assert main(["movie", "a.h5", *options.split()]) == 2
        assert reason in capsys.readouterr().err
    assert sorted(file.name for file in Path().iterdir()) == ["a.h5", "a.toml"]


@pytest.mark.parametrize(("fps", "milliseconds"), [(35, 30), (41, 30), (45, 20), (12, 80)])
def test_a_movie_plays_at_the_nearest_rate_that_a_gif_can_have(fps, milliseconds):
    simulation = pottsnuc.Simulation(q=2, size=8, field=4, seed=1)
    with Image.open(pottsnuc.save_movie(simulation, "a.gif", 1, fps=fps)) as movie:
        assert movie.info["duration"] == milliseconds
