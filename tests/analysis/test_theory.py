import numpy as np
import pytest

from pottsnuc import theory


def test_the_wulff_values_at_half_tc_are_the_published_ones():
    assert theory.wulff_area(2, 0.5) == pytest.approx(6.5373, abs=5e-5)
    assert theory.magnetization(2, 0.5) == pytest.approx(0.99803339, abs=5e-9)  # low-T series
    assert theory.wulff_amplitude(2, 0.5) == pytest.approx(6.5502, abs=5e-5)


@pytest.mark.parametrize(
    ("q", "square", "circle"), [(3, 16.2, 12.7), (5, 22.1, 17.3), (15, 40.1, 31.5)]
)
def test_square_and_circle_amplitudes_are_those_of_table_1(q, square, circle):
    assert round(theory.square_amplitude(q), 1) == square
    assert round(theory.circle_amplitude(q), 1) == circle


def test_the_ising_critical_temperature_is_onsagers():
    assert theory.critical_temperature(2) == pytest.approx(2.269185314)


@pytest.mark.parametrize("temperature", [0.05, 0.5, 0.95])
def test_the_shape_solves_its_equation_and_encloses_its_area(temperature):
    x, y = theory.wulff_shape(2, temperature, 4000)
    sinh = np.sinh(2 * theory.coupling(2, temperature))
    assert np.cosh(x) + np.cosh(y) == pytest.approx(sinh + 1 / sinh)
    shoelace = np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2
    assert shoelace == pytest.approx(theory.wulff_area(2, temperature), rel=1e-5)


def test_the_droplet_is_square_near_zero_temperature_and_round_near_tc():
    assert theory.wulff_amplitude(2, 1e-4) == pytest.approx(
        theory.square_amplitude(2, 1e-4), rel=1e-3
    )
    radius = np.hypot(*theory.wulff_shape(2, 1 - 1e-7))
    assert radius == pytest.approx(radius[0], rel=1e-6)


@pytest.mark.parametrize("temperature", [0, -1, 1, 2, np.nan])
def test_there_is_no_droplet_outside_the_ordered_phase(temperature):
    with pytest.raises(ValueError, match="T/Tc"):
        theory.wulff_amplitude(2, temperature)


@pytest.mark.parametrize("name", sorted({*theory.__all__} - {"critical_temperature"}))
def test_every_function_takes_q_first_and_refuses_the_other_order(name):
    function = getattr(theory, name)
    np.testing.assert_array_equal(function(3, 0.4), function(temperature=0.4, q=3))
    with pytest.raises(ValueError, match="the temperature comes second"):
        function(0.4, 3)
