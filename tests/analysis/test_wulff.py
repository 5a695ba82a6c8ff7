"""The droplet at q > 2, against results that owe nothing to its transfer matrix."""

import numpy as np
import pytest

from pottsnuc import _wulff, theory


def spin_tension(q, bond, width=7):
    """The free energy a row of the interface that a twisted seam forces into a ring of spins."""
    spins = np.indices((q,) * width)
    between_rows = np.exp(bond * np.eye(q))
    logs = []
    for twist in (0, 1):
        like = (spins[1:] == spins[:-1]).sum(axis=0) + (spins[0] == (spins[-1] + twist) % q)
        row = np.exp(bond * like)
        vector = row / row.sum()
        for _ in range(300):
            for _ in range(width):
                vector = np.tensordot(vector, between_rows, (0, 0))
            vector *= row
            vector /= (value := vector.sum())
        logs.append(np.log(value))
    return logs[0] - logs[1]


@pytest.mark.parametrize(("q", "width"), [(3, 7), (4, 6)])
def test_the_tension_along_an_axis_is_that_of_a_ring_of_spins(q, width):
    # Third states change it by 8e-3 or more, and the ring's width by about exp(-width tension).
    expected = spin_tension(q, 2 * theory.coupling(q), width)
    assert theory.wulff_shape(q=q)[0].max() == pytest.approx(expected, abs=1e-4)


def test_the_helix_gives_the_exact_results_of_the_ising_model():
    bond = 2 * theory.coupling(2)
    tension, rounding = _wulff.tension_and_rounding(2, bond)
    exact = bond + np.log(np.tanh(bond / 2))
    # The helix is felt through correlations that go around it.
    around = _wulff.WIDTH * np.exp(-_wulff.WIDTH * exact)
    assert tension == pytest.approx(exact, abs=around)
    assert rounding == pytest.approx(0, abs=around)
    assert _wulff.magnetization(2, bond) == pytest.approx(theory.magnetization(), abs=1e-6)


@pytest.mark.parametrize("q", [3, 15, 255])
def test_cold_droplets_follow_the_series_in_third_states(q):
    u = np.exp(-2 * theory.coupling(q, 0.3))
    x, y = np.cosh(theory.wulff_shape(q, 0.3))
    sinh = (1 / u - u) / 2
    first_order = -2 * (q - 2) * u**3 * (x + y + x * y)
    # The next order has one more broken bond, and may have one more choice of a third state.
    assert x + y - sinh - 1 / sinh == pytest.approx(first_order, rel=(q + 2) * u)
    lost = q * (u**4 + 4 * u**6 + 4 * (q - 2) * u**7)
    assert 1 - theory.magnetization(q, 0.3) == pytest.approx(lost, rel=1e-3)


def test_the_amplitude_has_no_step_where_third_states_are_dropped():
    edge = np.log1p(np.sqrt(3)) / np.log(1e4)
    colder, warmer = (theory.wulff_amplitude(3, edge * (1 + step)) for step in (-1e-9, 1e-9))
    assert colder == pytest.approx(warmer, rel=1e-8)
    assert theory.wulff_amplitude(255, 1e-3) == pytest.approx(
        theory.square_amplitude(255, 1e-3), rel=1e-6
    )


@pytest.mark.parametrize(
    ("temperature", "q", "words"), [(0.9, 3, "up to T/Tc = 0.8"), (0.5, 1, "q"), (0.5, 2.5, "2.5")]
)
def test_the_range_of_the_theory_is_enforced(temperature, q, words):
    with pytest.raises(ValueError, match=words):
        theory.wulff_amplitude(q, temperature)


@pytest.mark.slow
@pytest.mark.parametrize("q", [3, 4, 15, 255])
@pytest.mark.parametrize(("temperature", "accuracy"), [(0.5, 1e-4), (0.7, 3e-3), (0.8, 2e-2)])
def test_a_wider_helix_finds_the_same_curve_in_another_direction(q, temperature, accuracy):
    x, y = theory.wulff_shape(q, temperature, 4000)
    point = complex(*_wulff.boundary_point(q, 2 * theory.coupling(q, temperature), 4, width=9))
    radius = np.interp(np.angle(point), np.arctan2(y, x), np.hypot(x, y), period=2 * np.pi)
    assert radius**2 == pytest.approx(abs(point) ** 2, rel=accuracy)
