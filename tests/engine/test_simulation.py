"""pottsnuc.Simulation, compared with what the program stores for the same replica."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import pottsnuc
from pottsnuc import Simulation

ISING = {"q": 2, "size": 12, "field": 1.0}
# A run of this point practically never nucleates, and each of its sweeps is cheap.
STABLE = {"q": 2, "size": 64, "field": 0.1}


def assert_follows_the_campaign(campaign, simulation, point, replica):
    runs = campaign.runs.set_index(["point", "replica"])
    twin = copy.copy(simulation)
    assert twin.run_until_nucleation() == runs.loc[(point, replica), "time"]
    np.testing.assert_array_equal(twin.lattice, campaign.snapshot(point, replica))
    for row in campaign.trace(point, replica).to_dict("records"):
        simulation.run(row["sweep"] - simulation.sweep)
        stored = [row[f"m{state + 1}"] for state in range(len(simulation.shares))]
        np.testing.assert_allclose(simulation.shares, stored, atol=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"q": 3, "size": 17, "field": 1 / 0.9},
        {"q": 4, "size": 16, "field": -1.7, "rule": "glauber", "order": "random"},
        {"q": 2, "size": 9, "inverse_fields": 0.8, "rule": "metropolis", "rng": "lcg16807"},
        {"q": 9, "size": 20, "temperature": 0.9, "start": "disordered", "threshold": 0.4},
        {"q": 3, "size": 14, "field": 1.3, "kernel": "dense", "seed": 2**64 - 1},
        {"q": 2, "size": 10, "ising_beta": 0.6, "ising_fields": 0.5, "boundary": "periodic"},
        {"q": 3, "size": 11, "field": 1.0, "boundary": "open", "order": "random"},
    ],
    ids=str,
)
def test_the_trajectory_is_that_of_the_same_replica_in_a_campaign(keys):
    keys = {"seed": 11} | keys
    campaign = pottsnuc.run("a.h5", **keys, replicas=3, traces=3, snapshots=3, progress=False)
    for replica in 0, 2:
        assert_follows_the_campaign(campaign, Simulation(**keys, replica=replica), 0, replica)
    assert_follows_the_campaign(campaign, campaign.replay(0, 1), 0, 1)


@pytest.mark.parametrize("order, dtype", [("sequential", float), ("random", np.int8)])
def test_arrays_give_the_trajectory_of_the_same_lattice_files(order, dtype):
    lattice = np.ones((12, 12), int)
    lattice[2:4, 3:8], lattice[9, :5] = 2, 0
    pinned = np.zeros((12, 12), bool)
    pinned[2, 3:5] = pinned[7, 7] = True
    np.savetxt("lattice.txt", lattice)
    np.savetxt("pinned.txt", pinned)
    keys = {"q": 3, "field": 0.9, "boundary": "periodic", "order": order, "seed": 4}
    recorded = keys | {"replicas": 2, "traces": 2, "snapshots": 2}
    campaign = pottsnuc.run("a.h5", **recorded, lattice="lattice.txt", pinned=Path("pinned.txt"))

    arrays = {"lattice": np.asfortranarray(lattice, dtype), "pinned": pinned.tolist()}
    simulation = Simulation(**keys, **arrays)
    np.testing.assert_array_equal(simulation.lattice, lattice)
    np.testing.assert_array_equal(simulation.free, (lattice > 0) & ~pinned)
    assert pottsnuc.run("b.h5", **recorded, **arrays).runs["time"].equals(campaign.runs["time"])
    arrays["lattice"][:] = 3  # The simulation must not depend on the caller's array any more.
    assert_follows_the_campaign(campaign, simulation, 0, 0)
    assert_follows_the_campaign(campaign, campaign.replay(0, 1), 0, 1)


def test_a_new_simulation_is_in_the_metastable_state():
    simulation = Simulation(3, 5, -1.0, 0.6, seed=1)
    assert (simulation.sweep, simulation.metastable_state, simulation.remaining) == (0, 2, 1)
    np.testing.assert_array_equal(simulation.lattice, np.full((5, 5), 2))
    np.testing.assert_array_equal(simulation.shares, [0, 1, 0])
    assert "T/Tc=0.6" in repr(simulation)


def test_states_that_count_from_zero_get_the_warning_of_the_program():
    with pytest.warns(UserWarning, match="^lattice .* most sites are vacant"):
        Simulation(q=2, field=1, lattice=np.eye(8))


def test_the_lattice_is_a_copy():
    simulation = Simulation(**ISING, seed=1)
    before = simulation.lattice
    simulation.lattice[:] = 2
    assert (simulation.lattice == 1).all()
    assert (simulation.run(2000).lattice != before).any()
    assert (before == 1).all()


def test_a_drawn_seed_repeats_the_run():
    first, second = Simulation(**ISING), Simulation(**ISING)
    assert first.seed != second.seed
    repeated = Simulation(**ISING, seed=first.seed)
    assert first.run_until_nucleation() == repeated.run_until_nucleation()


@pytest.mark.parametrize("order", ["sequential", "random"])
def test_the_trajectory_does_not_depend_on_how_it_is_divided_or_saved(order):
    keys = {"q": 3, "size": 24, "field": 0, "temperature": 0.95, "order": order, "seed": 5}
    steps = np.random.default_rng(5).integers(0, 30, 20)
    divided = Simulation(**keys)
    for step in steps:
        divided = pickle.loads(pickle.dumps(divided.run(step)))
    whole = Simulation(**keys).run(steps.sum())
    assert divided.sweep == whole.sweep == steps.sum()
    np.testing.assert_array_equal(divided.lattice, whole.lattice)
    assert len(np.unique(whole.lattice)) == 3


def test_a_limit_before_the_nucleation_gives_no_time():
    time = Simulation(**ISING, seed=3).run_until_nucleation()
    simulation = Simulation(**ISING, seed=3)
    assert simulation.run_until_nucleation(time - 1) is None
    assert simulation.run_until_nucleation(1) == time


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_at_a_whole_sweep():
    simulation = Simulation(**STABLE, seed=1)

    def interrupt():
        while simulation.sweep == 0:
            pass
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt, daemon=True).start()
            simulation.run(1e15)
    finally:
        signal.signal(signal.SIGINT, previous)
    fresh = Simulation(**STABLE, seed=1).run(simulation.sweep + 10)
    np.testing.assert_array_equal(simulation.run(10).lattice, fresh.lattice)


def test_the_kernel_runs_without_the_global_interpreter_lock():
    # One sweep is one call of the compiled module. With so long a switch interval, this thread
    # can only get the lock during that call if the module releases it.
    simulation = Simulation(q=3, size=1500, field=1, kernel="reference", seed=1)
    worker = threading.Thread(target=simulation.run)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        worker.start()
        assert worker.is_alive()
    finally:
        sys.setswitchinterval(interval)
        worker.join()
    assert simulation.sweep == 1


@pytest.mark.parametrize(
    "wrong",
    [{"q": 1}, {"size": 2.5}, {"temperature": -1}, {"rule": "glaber"}, {"threshold": np.nan}],
    ids=str,
)
def test_a_bad_value_gets_the_message_of_the_program(wrong, program):
    keys = {"q": 2, "size": 8, "fields": 1} | wrong
    with pytest.raises(ValueError) as raised:
        Simulation(**keys)
    options = [f"--{key}={value}" for key, value in keys.items()]
    said = subprocess.run([program, "run", "--dry-run", *options], capture_output=True, text=True)
    assert said.stderr.rstrip().endswith(f"error: {raised.value}")


@pytest.mark.parametrize(
    "wrong, message",
    [
        ({"rul": "glauber"}, "the nearest is 'rule'"),
        ({"field": [1, 2]}, "describe 2 points"),
        ({"field": None}, "the field is missing"),
        ({"fields": 2}, "keep one"),
        ({"method": "ffs"}, "use pottsnuc.run"),
        ({"replica": -1}, "replica: -1 is not a whole number"),
        ({"lattice": np.full((12, 12), 3)}, r"^lattice\[0, 0\]: the state 3 is above"),
        ({"lattice": np.full((12, 12), 1.5)}, r" lattice\[0, 0\]: 1.5 is not"),
        ({"lattice": np.ones(144)}, r"shape \(144,?\)"),
        ({"lattice": [[1, 1], [1]]}, "rows of lattice differ in length"),
        ({"pinned": np.zeros((5, 5))}, "size is 12, but .* is 5 x 5"),
        ({"pinned": np.full((12, 12), "x")}, "give an array of integers"),
        ({"seed": -1}, "-1 is not a whole number"),
    ],
)
def test_arguments_that_do_not_describe_one_run_are_refused(wrong, message):
    with pytest.raises(ValueError, match=message):
        Simulation(**ISING | wrong)


@pytest.mark.parametrize("sweeps", [-1, 1.5, np.nan, np.inf, "3", 10**30])
def test_a_bad_number_of_sweeps_is_refused(sweeps):
    with pytest.raises(ValueError, match="is not a whole number from 0"):
        Simulation(**ISING).run(sweeps)


@pytest.mark.parametrize("noise", [0, 0.3], ids=["short inline form", "compressed form"])
def test_a_copy_does_not_depend_on_the_files_that_the_original_was_made_from(noise):
    lattice = 1 + (np.random.default_rng(1).random((64, 64)) < noise)
    lattice[5, :9], pinned = 0, np.eye(64)
    np.savetxt("r=3,c=4.txt", lattice)
    np.save("pinned.npy", pinned)
    keys = {"q": 3, "field": 0.9, "temperature": 0.8, "boundary": "open", "seed": 4}
    simulation = Simulation(**keys, lattice="r=3,c=4.txt", pinned=Path("pinned.npy")).run(3)
    saved = pickle.dumps(simulation)
    np.savetxt("r=3,c=4.txt", np.ones((64, 64)))
    Path("pinned.npy").unlink()
    copies = [pickle.loads(saved), copy.copy(simulation), copy.deepcopy(copy.copy(simulation))]
    expected = simulation.run(20).lattice
    for twin in copies:
        assert twin.sweep == 3
        np.testing.assert_array_equal(twin.run(20).lattice, expected)


@pytest.mark.parametrize("order", ["sequential", "random"])
def test_values_that_are_set_are_copied(order):
    keys = {"q": 3, "size": 16, "order": order, "seed": 2}
    simulation = Simulation(**keys, field=0.1)
    simulation.field, simulation.temperature = 0.4, np.float32(0.75)
    simulation.run_until_nucleation()
    simulation.field = -0.3
    twin = pickle.loads(pickle.dumps(simulation.run(5)))
    assert (twin.field, twin.temperature, twin.metastable_state) == (-0.3, 0.75, 1)
    assert "h=-0.3" in twin.description
    np.testing.assert_array_equal(twin.run(30).lattice, simulation.run(30).lattice)


def test_a_ramp_that_is_set_sweep_by_sweep_has_the_exact_mean_time():
    """The value is that of the first row of tests/fields.csv."""
    keys, times = {"q": 2, "size": 4, "field": 1, "boundary": "periodic", "seed": 1}, []
    for replica in range(2000):
        simulation = Simulation(**keys, kernel="general", replica=replica)
        simulation.coupling = 0.8
        while simulation.remaining > 0.5:
            simulation.field = 3 * min((simulation.sweep + 1) / 200, 1)
            simulation.run()
        times.append(simulation.sweep)
    error = np.std(times) / np.sqrt(2000)
    assert abs(np.mean(times) - 114.7255) < 4 * error < 0.02 * 114.7255


def test_other_geometries_have_their_shape_vacancies_and_waveform():
    keys = {"geometry": "cubic", "coupling": 0.5, "vacancies": 0.1, "waveform": "square"}
    simulation = Simulation(q=4, size=(4, 5, 6), field=0.5, period=4, seed=1, **keys)
    assert (simulation.lattice.shape, simulation.free.sum()) == ((4, 5, 6), 108)
    assert (simulation.free == (simulation.lattice > 0)).all()
    assert [simulation.run().field for _ in range(4)] == [0.5, 0.5, -0.5, -0.5]
    assert np.isnan(simulation.temperature)
    with pytest.raises(ValueError, match="give the coupling K"):
        simulation.temperature = 0.5
    simulation.coupling = 0.2
    twin = pickle.loads(pickle.dumps(simulation))
    np.testing.assert_array_equal(twin.run(7).lattice, simulation.run(7).lattice)
    assert (twin.field, twin.coupling) == (-0.5, pytest.approx(0.2))
    assert twin.cluster_sizes().sum() == (twin.lattice > 1).sum()


@pytest.mark.parametrize("keys", [{}, {"order": "random"}, {"kernel": "reference"}], ids=str)
@pytest.mark.parametrize("first", [0.2, -0.2])
def test_after_the_field_changes_sign_the_lattice_has_the_new_equilibrium(first, keys):
    # Four free sites in a ring, each with two neighbours that stay in the first metastable state.
    pinned = np.ones((4, 4), bool)
    pinned[:2, :2] = False
    simulation = Simulation(q=3, field=first, pinned=pinned, boundary="periodic", seed=1, **keys)
    metastable = simulation.run(2).metastable_state
    simulation.field, simulation.temperature = -4 * first, 2.0
    states = np.indices([3] * 4).reshape(4, -1) + 1
    bonds = (states == np.roll(states, 1, 0)).sum(0) + 2 * (states == metastable).sum(0)
    weights = np.exp(
        2 * pottsnuc.theory.coupling(3, 2.0) * bonds - 4 * first * (states == 2).sum(0)
    )
    exact = np.average((states == metastable).mean(0), weights=weights)

    samples = np.array([simulation.run(8).remaining for _ in range(40_000)])
    error = samples.reshape(100, -1).mean(axis=1).std() / 10
    assert 4 * error < 0.02 * exact
    assert samples.mean() == pytest.approx(exact, abs=4 * error)
    assert simulation.metastable_state == metastable
    assert (simulation.lattice[pinned] == metastable).all()


def test_the_threshold_still_refers_to_the_first_metastable_state_after_a_change_of_sign():
    simulation = Simulation(**STABLE, seed=1)
    simulation.field = -0.1
    assert simulation.run_until_nucleation(50) is None
    simulation.temperature = 1.5
    stepped = copy.copy(simulation)
    while stepped.run().shares[0] > 0.6:
        assert stepped.remaining == stepped.shares[0]
    simulation = Simulation(**STABLE, seed=1, threshold=0.6)
    simulation.field = -0.1
    simulation.run(50).temperature = 1.5
    assert simulation.run_until_nucleation() == stepped.sweep


def test_other_attributes_and_bad_values_cannot_be_set():
    simulation = Simulation(**ISING, seed=1)
    for name in ("feild", "q", "size", "sweep", "lattice", "seed"):
        with pytest.raises(AttributeError):
            setattr(simulation, name, 3)
    for name, value in [("field", np.nan), ("field", [1, 2]), ("temperature", 0), ("field", None)]:
        with pytest.raises(ValueError, match=name):
            setattr(simulation, name, value)
    assert simulation.run_until_nucleation() == Simulation(**ISING, seed=1).run_until_nucleation()


@pytest.mark.parametrize(
    ("boundary", "sizes"), [("periodic", [6, 4, 2, 1]), ("open", [4, 3, 3, 2, 1])]
)
def test_clusters_are_free_sites_of_one_state_and_join_across_periodic_edges(boundary, sizes):
    lattice, pinned = np.ones((10, 10), int), np.zeros((10, 10), bool)
    lattice[1:4, 0] = lattice[1:4, -1] = lattice[6:8, 2:4] = lattice[0, 3:6] = 2
    lattice[6:8, 4], lattice[0, 4], pinned[0, 5] = 3, 0, True
    simulation = Simulation(q=3, field=1, lattice=lattice, pinned=pinned, boundary=boundary)
    assert simulation.cluster_sizes().tolist() == sizes
    simulation.field = -1
    assert simulation.cluster_sizes().tolist() == sizes
    assert Simulation(**ISING).cluster_sizes().tolist() == []


def test_python_ends_cleanly_while_daemon_threads_simulate():
    script = f"""
import threading, time, pottsnuc
def simulate():
    while True: pottsnuc.Simulation(**{STABLE}).run(3000)
for _ in range(3): threading.Thread(target=simulate, daemon=True).start()
time.sleep(0.1)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
