"""No method gives a wrong number on random lattices; see differential.py."""

import pytest
from differential import KINDS, verdicts_of


def check(numbers, by_chance=0):
    verdicts = [verdict for number in numbers for verdict in verdicts_of(number)]
    wrong = [verdict for verdict in verdicts if verdict.outcome == "wrong"]
    assert len({(one.case, one.method) for one in wrong}) <= by_chance, wrong
    means = [one.outcome for one in verdicts if (one.method, one.quantity) == ("fastest", "mean")]
    assert means.count("right") >= 0.7 * len(numbers)


def test_one_case_of_each_kind():
    check(range(len(KINDS)))


@pytest.mark.slow
def test_many_cases():
    # A few hundred of these means are of about 50 direct runs, so one or two may stray by chance.
    check(range(3000, 3500), by_chance=2)
