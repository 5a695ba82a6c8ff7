"""No method gives a wrong number on random lattices; see differential.py."""

import pytest
from differential import KINDS, verdicts_of


def check(numbers):
    verdicts = [verdict for number in numbers for verdict in verdicts_of(number)]
    assert [verdict for verdict in verdicts if verdict.outcome == "wrong"] == []
    means = [one.outcome for one in verdicts if (one.method, one.quantity) == ("fastest", "mean")]
    assert means.count("right") >= 0.7 * len(numbers)


def test_one_case_of_each_kind():
    check(range(len(KINDS)))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(1000, 1500, 50))
def test_many_cases(first):
    check(range(first, first + 50))
