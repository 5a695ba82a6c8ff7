"""The figures that `Analysis.figures` returns, and the files that a report leaves in its folder."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from made_up import MadeUp, nucleation_times
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb


@pytest.fixture(scope="module")
def figures(tmp_path_factory):
    rng = np.random.default_rng(1)
    made_up = MadeUp(tmp_path_factory.mktemp("figures") / "scan.h5")
    for x in np.linspace(1, 1.7, 8):
        made_up.direct(nucleation_times(rng, 200, np.exp(6 * x)), q=12, field=-1 / x)
    made_up.trace(0, 0, [0, 9], *np.eye(12, 2))
    made_up.arrays["snapshots/0/0"] = np.minimum(rng.geometric(0.3, (31, 31)) - 1, 12).astype("u1")
    before = dict(matplotlib.rcParams)
    found = made_up.analysis().figures()
    assert dict(matplotlib.rcParams) == before
    assert [path.name for path in made_up.path.parent.iterdir()] == ["scan.h5"]
    return found


def test_figures_have_the_names_of_the_reports_files_and_can_be_restyled(figures, tmp_path):
    names = {"times-q12-negative-glauber", "survival-q12-negative-glauber", "traces", "snapshots"}
    assert set(figures) == names
    figures["traces"].axes[0].set_title("My own title")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figures["traces"].savefig(tmp_path / "mine.svg")
    assert "My own title" in (tmp_path / "mine.svg").read_text("utf-8")


def test_every_legend_is_framed_whole_and_clear_of_the_panels(figures):
    for name, figure in figures.items():
        renderer = FigureCanvasAgg(figure).get_renderer()
        figure.draw(renderer)
        (legend,) = filter(None, (axes.get_legend() for axes in figure.axes))
        box = legend.get_window_extent(renderer)
        assert legend.get_frame_on()
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), name
        for axes in figure.axes:
            assert not box.overlaps(axes.bbox), name
            if axes.get_xlabel():
                assert not box.overlaps(axes.xaxis.label.get_window_extent(renderer)), name


def test_the_mean_stays_visible_inside_the_dispersions_marker(figures):
    mean, dispersion = (
        bars[0] for bars in figures["times-q12-negative-glauber"].axes[0].containers
    )
    assert (mean.get_fillstyle(), dispersion.get_fillstyle()) == ("full", "none")
    assert dispersion.get_markersize() > 2 * mean.get_markersize()


def test_a_snapshots_key_names_every_colour(figures):
    axes = figures["snapshots"].axes[0]
    legend = axes.get_legend()
    key = [to_rgb(patch.get_facecolor()) for patch in legend.get_patches()]
    assert len(set(key)) == len(key)
    assert set(key) == set(map(tuple, np.asarray(axes.images[0].get_array()).reshape(-1, 3)))
    labels = [text.get_text() for text in legend.get_texts()]
    assert (labels[0], *labels[-2:]) == ("state 2 (initial)", "other states", "vacancy")


def test_a_survival_figure_says_how_many_curves_it_omits(figures):
    legend = figures["survival-q12-negative-glauber"].axes[0].get_legend()
    assert legend.get_title().get_text() == "6 of 8 curves"


def test_a_campaign_given_in_ising_units_is_shown_in_them(made_up, rng, tmp_path):
    settings = {"temperature": 1.5 / 2.269185314, "field": 2 * 0.4 / 1.5}
    made_up.direct(nucleation_times(rng, 50, 1000), ising_units=True, **settings)
    analysis = made_up.analysis()
    shown = analysis.points.loc[0, ["ising_temperature", "ising_beta", "ising_field"]]
    assert list(shown) == pytest.approx([1.5, 1 / 1.5, 0.4])
    (figure,) = analysis.figures().values()
    assert figure.axes[0].get_title().endswith("$kT/J = 1.5$")
    html = analysis.report(tmp_path).read_text("utf-8")
    assert "kT/J = 1.5, h = 0.5333, H/J = 0.4" in html
    assert "<th>h</th><th>H/J</th>" in html

    plain = MadeUp(tmp_path / "plain.h5")
    plain.direct([5], **settings)
    assert plain.analysis().points["ising_field"].isna().all()
    assert "H/J" not in plain.analysis().report(tmp_path).read_text("utf-8")


def test_a_second_report_removes_what_the_first_wrote_and_nothing_else(made_up, tmp_path):
    folder = tmp_path / "report"
    made_up.direct([5, 9])
    made_up.analysis().report(folder)
    assert (folder / "survival-q2-positive-glauber.png").exists()
    mine = {"notes.csv": b"1,2", "survival-q2-positive-glauber.pdf": b"restyled"}
    for name, content in mine.items():
        (folder / name).write_bytes(content)

    second = MadeUp(tmp_path / "second.h5")
    second.direct([7], q=3)
    second.analysis().report(folder)
    fresh = second.analysis().report(tmp_path / "fresh").parent
    assert {p.name for p in folder.iterdir()} == {*mine, *(p.name for p in fresh.iterdir())}
    assert all((folder / name).read_bytes() == content for name, content in mine.items())
    assert list(pd.read_csv(folder / "points.csv")["q"]) == [3]
