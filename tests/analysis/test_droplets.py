import numpy as np
import pytest
from coverage_check import assert_covers
from made_up import drawn_droplet, rates

from pottsnuc import theory
from pottsnuc._methods.ffs.droplets import (
    centred,
    largest_droplet,
    measure,
    outline_squareness,
    radial_profile,
)


def square(z):
    return np.maximum(abs(z.real), abs(z.imag)) <= 5


def squareness_of(inside, size):
    return measure([[largest_droplet(drawn_droplet(inside, size), 1)]] * 4)["squareness"]


def test_a_droplet_is_the_same_wherever_the_seams_cut_it():
    def lopsided(z):
        return (abs(z) < 3) | ((z.imag == 1) & (z.real >= 0))

    expected = centred(largest_droplet(drawn_droplet(lopsided, 11), 1))
    assert len(expected) == np.sum(drawn_droplet(lopsided, 11) == 2)
    for shift in range(11 * 11):
        found = largest_droplet(drawn_droplet(lopsided, 11, shift), 1)
        assert centred(found) == pytest.approx(expected)


def test_holes_belong_to_the_droplet_and_stray_spins_do_not():
    lattice = drawn_droplet(lambda z: (square(z) & (z != 1j)) | (z == 6 + 6j) | (z == -9), 31)
    lattice[15, 21:23] = 3  # touches the droplet, but is no stable state at h > 0
    assert len(largest_droplet(lattice, 1)) == 121


@pytest.mark.parametrize(
    "inside", [lambda z: z.real == 0, lambda z: z.imag == 0, lambda z: z == 99]
)
def test_a_stripe_or_an_empty_lattice_has_no_droplet(inside):
    assert largest_droplet(drawn_droplet(inside, 15), 1) is None


def test_squareness_is_one_for_a_square_zero_for_a_circle_and_negative_for_a_diamond():
    assert squareness_of(square, 31) == pytest.approx(1)
    assert squareness_of(lambda z: z == 0, 3) == pytest.approx(1)
    assert squareness_of(lambda z: abs(z) < 80.3, 201) == pytest.approx(0, abs=0.005)
    assert squareness_of(lambda z: abs(z.real) + abs(z.imag) < 80, 201) == pytest.approx(
        -1, abs=0.005
    )


def test_the_wulff_curve_and_its_picture_on_the_lattice_are_equally_square():
    sinh = np.sinh(2 * theory.coupling(2, 0.3))
    drawn = squareness_of(
        lambda z: np.cosh(z.real / 40) + np.cosh(z.imag / 40) < sinh + 1 / sinh, 301
    )
    assert outline_squareness(*theory.wulff_shape(2, 0.3)) == pytest.approx(drawn, abs=0.005)


def test_the_radial_profile_of_a_square_is_the_secant():
    profile = radial_profile([[largest_droplet(drawn_droplet(square, 31), 1)]] * 4)
    secant = np.sqrt(np.pi) / 2 / np.cos(np.radians(profile["angle"]))
    assert list(profile["radius"]) == pytest.approx(list(secant), rel=0.04)


def test_errors_cover_the_truth_although_an_estimates_droplets_are_alike(rng):
    def rippled(radius, ripple):
        return drawn_droplet(lambda z: abs(z) < radius * (1 + ripple * np.cos(4 * np.angle(z))), 31)

    draws = rng.normal([8, -0.04], [0.6, 0.04], (200, 2))
    population = [[largest_droplet(rippled(*draw), 1)] * 2 for draw in draws]
    truth = measure(population)
    results = [measure([population[i] for i in rng.integers(200, size=32)]) for _ in range(200)]
    for name in ("area", "squareness"):
        values, errors = ([row[key] for row in results] for key in (name, f"{name}_error"))
        assert_covers(values, errors, truth[name])


def test_droplets_of_every_stable_state_are_centred_and_averaged(made_up, rng):
    lattices = [
        [drawn_droplet(square, 31, rng.integers(961), state, background=2) for state in (1, 3)]
        for _ in range(4)
    ]
    made_up.ffs(rates(rng, 4, 1e9), lattices=lattices, q=3, field=-0.4)
    made_up.ffs(rates(rng, 3, 1e9), lattices=lattices[:3], q=3, field=-0.5)
    analysis = made_up.analysis()
    assert list(analysis.droplets.loc[0, ["droplets", "area", "squareness"]]) == pytest.approx(
        [8, 121, 1]
    )
    assert analysis.droplets["note"][1].startswith("not determined")
    x, covered = analysis.mean_droplet(0)
    inside = abs(x) < 5.5
    assert np.array_equal(covered, np.outer(inside, inside))
