import math

import numpy as np
import pytest
from made_up import nucleation_times

from pottsnuc._pages.paper.claims import all_claims
from pottsnuc._pages.paper.verdicts import near, printed


def verdicts(made_up):
    return {claim.subject: claim.verdict for claim in all_claims(made_up.analysis())}


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ((10.5, 0.2), "agrees"),
        ((10.5, 0.3), "undecided"),
        ((11.5, 0.3), "undecided"),
        ((11.5, 0.2), "differs"),
        ((8, 0.1), "differs"),
        ((10, 5), "undecided"),
        ((math.nan, math.nan), "undecided"),
    ],
)
def test_a_verdict_needs_two_errors_on_one_side_of_the_tolerance(ours, verdict):
    assert near("a slope", 10, ours).verdict == verdict


def test_a_computed_number_must_hold_to_its_last_digit():
    assert printed("A", "6.55", 6.554).verdict == "agrees"
    assert printed("A", "6.550", 6.554).verdict == "differs"


def test_without_data_only_the_computed_claims_are_decided(made_up):
    found = list(verdicts(made_up).values())
    assert found[:9] == ["agrees"] * 9
    assert set(found[9:]) == {"undecided"}


def test_claims_follow_the_data(made_up, rng):
    for x in (0.8, 0.9, 1.0):
        line = np.exp(-2.95 + 12.7 * x)
        for factor, settings in [
            (1, {"field": 1 / x}),
            (1 / 3, {"field": -1 / x}),
            (0.4, {"field": 1 / x, "rule": "heat-bath"}),
            (1.2, {"field": 1 / x, "rng": "lcg16807"}),
        ]:
            made_up.direct(nucleation_times(rng, 10_000, factor * line), q=3, **settings)
    expected = {
        "⟨t⟩ over the paper's line, q = 3, h > 0, glauber": "agrees",
        "⟨t⟩ over the paper's line, q = 3, h > 0, heat-bath": "differs",
        "Slope of a circle droplet, q = 3, h < 0": "agrees",
        "t₁/t₂, q = 3": "differs",
        "t₁/t₂, q = 5": "undecided",
        "No point depends on the generator, p": "differs",
    }
    found = verdicts(made_up)
    assert {subject: found[subject] for subject in expected} == expected
