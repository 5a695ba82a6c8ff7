"""The figures that `Analysis.figures` returns, and the files that a report leaves in its folder."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from made_up import MadeUp, nucleation_times
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import pottsnuc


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


def assert_legends_are_whole_and_clear(figures):
    for name, figure in figures.items():
        renderer = FigureCanvasAgg(figure).get_renderer()
        figure.draw(renderer)
        legends = list(filter(None, (axes.get_legend() for axes in figure.axes)))
        assert legends
        for legend in legends:
            box = legend.get_window_extent(renderer)
            assert legend.get_frame_on()
            assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), name
            for axes in figure.axes:
                assert not box.overlaps(axes.bbox), name
                if axes.get_xlabel():
                    assert not box.overlaps(axes.xaxis.label.get_window_extent(renderer)), name


def test_every_legend_is_framed_whole_and_clear_of_the_panels(figures):
    assert_legends_are_whole_and_clear(figures)


def test_the_mean_stays_visible_inside_the_dispersions_marker(figures):
    mean, dispersion = (
        bars[0] for bars in figures["times-q12-negative-glauber"].axes[0].containers
    )
    assert (mean.get_fillstyle(), dispersion.get_fillstyle()) == ("full", "none")
    assert dispersion.get_markersize() > 2 * mean.get_markersize()


def colour_key(axes):
    legend = axes.get_legend()
    pairs = zip(legend.get_texts(), legend.get_patches(), strict=True)
    return {text.get_text(): to_rgb(patch.get_facecolor()) for text, patch in pairs}


def test_a_snapshots_key_names_the_common_colours_and_counts_the_others(figures):
    axes = figures["snapshots"].axes[0]
    key, pixels = colour_key(axes), np.asarray(axes.images[0].get_array()).reshape(-1, 3)
    *named, others = key
    assert {"state 2 (metastable)", "vacancy"} < set(named)
    assert {key[name] for name in named} < set(map(tuple, pixels))
    assert others == f"and {len(np.unique(pixels, axis=0)) - len(named)} more"


def test_a_state_has_one_colour_whatever_else_is_in_the_figure(made_up):
    for point, (field, states) in enumerate([(1.0, [1, 2, 4]), (-1.0, [2, 4, 3]), (2.0, [4, 5])]):
        made_up.direct([5], q=5, field=field)
        made_up.arrays[f"snapshots/{point}/0"] = np.resize(np.array(states, "u1"), (31, 31))
    made_up.trace(0, 0, [0, 9], *np.eye(5, 2)[[0, 2, 3, 1, 4]])
    found = made_up.analysis().figures()
    assert_legends_are_whole_and_clear({"snapshots": found["snapshots"]})
    keys = [colour_key(axes) for axes in found["snapshots"].axes]
    (curve,) = (line for line in found["traces"].axes[0].lines if line.get_label() == "$M(4)$")
    assert {key["state 4"] for key in keys} == {to_rgb(curve.get_color())}
    assert keys[0]["state 2"] == keys[1]["state 2 (metastable)"]


def marked(figure):
    """The places of all markers in a figure's first panel."""
    lines = [line for line in figure.axes[0].lines if line.get_marker() not in ("None", "_")]
    return {(float(x), float(y)) for line in lines for x, y in line.get_xydata()}


def test_every_lattice_is_drawn_whatever_its_method_or_is_named(made_up, tmp_path):
    names = [f"lattice-{number}" for number in range(5)]
    made_up.arrays.update({f"lattices/{name}": np.ones((31, 31), "u1") for name in names})
    made_up.direct([100], lattice=names[0])
    made_up.direct([200], lattice=names[1])
    made_up.ffs([1 / 256], lattice=names[2], method="ensemble")
    made_up.direct([], lattice=names[3], estimate="lower bound", lower_bound=400.0)
    made_up.direct([], lattice=names[4], replicas=5)
    analysis = made_up.analysis()
    assert marked(analysis.figures()["lattice-times"]) == {(0, 100), (1, 200), (2, 256), (3, 400)}
    assert analysis.figures()["lattice-times"].axes[0].get_xlabel() == "lattice"
    assert "without a counterpart: point 4." in analysis.report(tmp_path).read_text("utf-8")


def test_two_methods_in_one_field_are_both_drawn_and_points_without_a_place_are_named(
    made_up, tmp_path
):
    made_up.direct([100], field=1.0)
    made_up.ffs([1 / 128], field=1.0)
    made_up.ffs([1 / 1024], field=0.5)
    made_up.direct([50], field=0.0)
    for field in (0.1, 0.2, 0.3):
        made_up.direct([], field=field, replicas=5)
    analysis = made_up.analysis()
    assert marked(analysis.figures()["times-q2-positive-glauber"]) == {
        (1, 100),
        (1, 128),
        (2, 1024),
    }
    page = analysis.report(tmp_path).read_text("utf-8")
    assert "leave out points 4 to 6: there is no time" in page
    assert "leave out point 3: h = 0" in page


def test_a_study_in_ising_units_is_drawn_and_named_in_them(made_up):
    for kt in (1.9, 1.900001):
        for field in (0.1, 0.2):
            made_up.direct(
                [64], temperature=kt / 2.269185314, field=2 * field / kt, ising_units=True
            )
    found = made_up.analysis().figures()
    name = "times-q2-positive-glauber-kT-1.9"
    assert set(found) == {"overview", name, f"{name}-2"}
    for figure in found.values():
        assert figure.axes[0].get_xlabel() == "$J/|H|$"
        assert {round(x, 6) for x, _ in marked(figure)} == {5, 10}


def test_a_scan_of_the_temperature_at_one_ising_field_is_drawn_against_it(made_up):
    for kt in (1.5, 1.7, 1.9):
        made_up.direct([64], temperature=kt / 2.269185314, field=0.2 / kt, ising_units=True)
    ((name, figure),) = made_up.analysis().figures().items()
    assert (name, figure.axes[0].get_xlabel()) == ("scan-temperature-1", "$kT/J$")
    assert sorted(x for x, _ in marked(figure)) == pytest.approx([1.5, 1.7, 1.9])
    assert "$H/J = 0.1$" in figure.axes[0].get_title()


def test_the_predicted_time_is_drawn_against_the_field_for_several_sizes(made_up):
    for x in (2, 3, 4):
        made_up.ffs([5 * x**-3 * np.exp(-6.55 * x)] * 4, field=1 / x)
        made_up.growth([0.4 / x**2] * 4, field=1 / x, size=300)
    analysis = made_up.analysis()
    lines = analysis.figures()["predicted-q2-positive-glauber"].axes[0].lines
    curves = {
        int(one.get_label()[5:-1]): one.get_ydata() for one in lines if "$L" in one.get_label()
    }
    assert len({round(np.log(times[-1])) for times in curves.values()}) == 4
    for size, times in curves.items():
        np.testing.assert_allclose(times, analysis.predict(size)["mean"])


def test_legends_neither_cover_a_free_energy_curve_nor_leave_the_figure(run, tmp_path):
    scan = "run --q 2 --size 16 --fields 0.8,1 --method free-energy --replicas 2 --seed 1"
    found = pottsnuc.Analysis(pottsnuc.load(run("a.h5", scan))).figures()
    wide = MadeUp(tmp_path / "wide.h5")
    unusual = {"order": "random", "boundary": "periodic", "rule": "metropolis", "threshold": 0.45}
    for settings in ({}, {**unusual, "q": 12, "temperature": 0.8373049076685658}):
        for field in (1.0, 0.5):
            wide.direct([64], field=field, **settings)
    found |= wide.analysis().figures()
    assert {"overview", "free-energy-q2-positive-heat-bath"} < set(found)
    assert not [name for name in found if "0.83730" in name]
    assert_legends_are_whole_and_clear(found)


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
