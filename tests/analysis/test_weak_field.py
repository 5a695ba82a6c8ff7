"""The four verdicts, on made-up campaigns whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from pottsnuc import theory
from pottsnuc._cli import main
from pottsnuc._pages.weak_field.answers import Answer
from pottsnuc._results import weak_field

FIELDS = (1.5, 2, 2.75, 4, 6)


def add_campaign(made_up, exponent=3.0, sign_ratio=2.0, amplitude=1.0, growth_barrier=0.0):
    """Each point scatters about its law, with an error of 0.2% and a term in h."""
    scatter = 1 + 0.01 * np.resize([1, -1], 24)
    for x in FIELDS:
        barrier = amplitude * theory.wulff_amplitude(q=3) * x
        wait = x**exponent * np.exp(barrier + 0.7 / x)
        made_up.ffs(scatter / wait, q=3, field=-1 / x)
        made_up.ffs(scatter / (wait * sign_ratio * np.exp(0.3 / x)), q=3, field=1 / x)
        growth = x**-2 * np.exp(-growth_barrier * x + 0.2 / x)
        made_up.growth(scatter * growth, q=3, size=300, field=-1 / x)
    made_up.ffs(scatter, q=3, field=-1.0)  # off every law, and outside the range


@pytest.mark.parametrize(
    ("fit", "truth", "expected"),
    [
        (weak_field.slope_ratios, {"growth_barrier": theory.wulff_amplitude(q=3) / 5}, 2.5),
        (weak_field.exponents, {"exponent": 2.84}, 2.84),
        (weak_field.sign_ratios, {"sign_ratio": 2.3}, 2.3),
        (weak_field.amplitudes, {"amplitude": 1.1}, 1.1 * theory.wulff_amplitude(q=3)),
    ],
)
def test_each_fit_finds_a_departure_from_theory(made_up, fit, truth, expected):
    add_campaign(made_up, **truth)
    limits = list(fit(made_up.analysis()))
    assert limits
    assert [limit.value for limit in limits] == pytest.approx([expected] * len(limits))


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [(3.05, 0.03, "yes"), (2.9, 0.03, "no"), (2.92, 0.03, "undecided"), (3, 0.1, "undecided")],
)
def test_a_yes_needs_agreement_and_the_power_to_disagree(value, error, verdict):
    assert Answer(value, error, 3, 0.1, 0).verdict == verdict


def test_an_undecided_question_says_what_deciding_would_cost():
    assert "9 times the runs, about 4.5 core-hours" in Answer(3, 0.1, 3, 0.1, 1800).remedy


def test_one_command_gives_the_verdicts_with_their_figures(made_up, tmp_path):
    add_campaign(made_up, sign_ratio=2.3)
    assert main(["weak-field", str(made_up.write()), "-o", str(tmp_path)]) == 0
    verdicts = pd.read_csv(tmp_path / "verdicts.csv")
    assert list(verdicts["verdict"]) == ["yes", "yes", "no", "yes", "undecided"]
    for name in ("slope-ratio", "exponent", "sign-ratio", "against-q"):
        assert (tmp_path / f"{name}.png").exists()


def test_another_campaign_leaves_every_question_undecided(made_up, tmp_path):
    made_up.direct([5, 6, 7])
    assert main(["weak-field", str(made_up.write()), "-o", str(tmp_path)]) == 0
    assert set(pd.read_csv(tmp_path / "verdicts.csv")["verdict"]) == {"undecided"}
