"""The report opens with its main figure and a few true sentences."""

import html
import re

import numpy as np
import pytest
from made_up import coalescence_times, nucleation_times, rates

from pottsnuc._pages.figures import time_figures
from pottsnuc._pages.page import Page
from pottsnuc._pages.report import findings

WULFF = 6.5502


@pytest.fixture
def opened(made_up, tmp_path, monkeypatch):
    """Writes the report without rendering its figures, and returns its opening and the rest."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

    def parts():
        page = made_up.analysis().report(tmp_path / "report").read_text("utf-8")
        top, rest = page.split("<nav>")
        assert "<table" not in top
        sentences = [re.sub("<.*?>", "", item) for item in re.findall("<li>(.*?)</li>", top)]
        return re.findall('<img alt="(.*?)"', top), list(map(html.unescape, sentences)), rest

    return parts


def ising_time(x, size=31):
    return 200 * x**3 * np.exp(WULFF * x) / size**2


def add_mixed_curve(made_up, rng):
    made_up.direct(coalescence_times(rng, 100, 30), field=2.0)
    for x in (1.2, 1.5):
        made_up.direct(nucleation_times(rng, 400, ising_time(x)), field=1 / x)
    for x in (2, 3, 4, 6, 8):
        made_up.ffs(rates(rng, 32, ising_time(x)), field=1 / x)


def test_a_curve_of_both_methods_is_one_figure_and_one_fit(made_up, rng, opened):
    add_mixed_curve(made_up, rng)
    made_up.direct([], method="ffs", field=0.1, note="no trial got through")
    figures, sentences, _ = opened()
    assert figures == ["times-q2-positive-glauber"]
    assert "Forward flux gave 5 of the 8 times" in sentences[0]
    assert "(1/|h| = 8)" in sentences[0]
    law = next(text for text in sentences if "exp(A/|h|)" in text)
    value, error = map(float, re.search(r"gives A = (\S+) ± (\S+)", law).groups())
    assert value == pytest.approx(WULFF, abs=4 * error)
    assert "from 1.2 to 8." in law
    assert sentences[sentences.index(law) + 1].startswith(
        "This agrees with the Wulff droplet's A = 6.55 within 3 standard errors."
    )


def test_the_fitted_curve_runs_through_the_points_of_both_methods(made_up, rng):
    add_mixed_curve(made_up, rng)
    analysis = made_up.analysis()
    family = dict(analysis.points.iloc[0].drop(["size", "field"]))
    axes = time_figures.times_figure(family, analysis.points, analysis.fits, "full").axes[0]
    marked = [
        x for bars in axes.containers if "D[t]" not in bars.get_label() for x in bars[0].get_xdata()
    ]
    assert sorted(marked) == pytest.approx(list(analysis.points["inverse_field"]))
    x, y = next(
        line for line in axes.lines if line.get_label().startswith(r"fit of $\tau$: $A$")
    ).get_data()
    assert (x[0], x[-1]) == pytest.approx((1.2, 8))
    assert y == pytest.approx(ising_time(x), rel=0.2)


def test_one_point_gives_its_time_and_rate_and_no_empty_fits(made_up, rng, opened, tmp_path):
    times = nucleation_times(rng, 2000, 1000)
    made_up.direct(times)
    figures, sentences, rest = opened()
    assert figures == ["survival-q2-positive-glauber"]
    assert sentences[0].startswith(f"⟨t⟩ = {times.mean():.0f} ± ")
    assert "a single droplet causes the decay" in sentences[1]
    rate, error, power = map(float, re.search(r"\((\S+) ± (\S+)\)e(\S+)", sentences[2]).groups())
    assert rate == pytest.approx(1 / (1000 * 31**2) / 10**power, abs=4 * error)
    assert ">Fits<" not in rest
    assert (tmp_path / "report/fits.csv").exists()


def test_many_families_open_with_one_figure_and_as_few_sentences(made_up, rng, opened):
    for q in (2, 3, 4, 5):
        for rule in ("glauber", "metropolis"):
            for x in (1, 2, 3, 4, 5):
                made_up.ffs(rates(rng, 8, np.exp(4 * q * x)), q=q, rule=rule, field=1 / x)
    figures, sentences, rest = opened()
    assert figures == ["overview"]
    assert len(sentences) <= 6
    assert max(map(len, sentences)) < 250
    assert "over 8 series" in sentences[1]
    assert "not determined" not in re.sub("<details>.*?</details>", "", rest, flags=re.DOTALL)
    assert "for coalescence, run" in rest


@pytest.mark.parametrize(
    ("times", "settings", "words"),
    [
        ([], {"lower_bound": 100.0}, "only a lower bound for 1 point: ⟨t⟩ > "),
        ([], {"replicas": 5, "method": "auto"}, "No point has a time"),
    ],
)
def test_what_is_not_known_is_not_claimed(made_up, times, settings, words):
    made_up.direct(times, **settings)
    (sentence,) = findings.on_times(made_up.analysis().points)
    assert words in sentence


def test_a_finding_is_text_and_links_to_its_section(tmp_path):
    page = Page("title")
    page.heading("First")
    page.heading("Second")
    page.finding("<i> for h < 0")
    top = page.write(tmp_path).read_text("utf-8").split("<nav>")[0]
    assert "&lt;i&gt;" in top
    assert '<span class="formula">h &lt; 0</span>' in top
    assert re.findall('href="#(.*?)">(.*?)<', top) == [("section-2", "Second")]
