"""Other geometries, shapes and vacancies are told apart, and get their own laws and pictures."""

import numpy as np
import pytest
from made_up import figures_of, rates
from matplotlib.figure import Figure

import pottsnuc
from pottsnuc._geometry import GEOMETRIES
from pottsnuc._methods.ffs.droplets import average, largest_droplet
from pottsnuc._methods.ffs.report import critical_droplets
from pottsnuc._pages.figures import lattice_colours, lattice_views
from pottsnuc._pages.report import findings, times
from pottsnuc._pages.report.fits import fits
from pottsnuc._pages.tables import readable
from pottsnuc._pages.words import units_of

CUBIC = {"geometry": "cubic", "boundary": "periodic", "size": 16}
UNKNOWN_TC = {**CUBIC, "q": 5, "temperature": np.nan}
# All of these have the shortest side 16.
KINDS = [
    {"boundary": "periodic"},
    {"boundary": "periodic", "shape": "16x32"},
    {"boundary": "periodic", "shape": "16x64"},
    {"boundary": "periodic", "geometry": "triangular"},
    {"boundary": "periodic", "vacancies": 0.02},
    CUBIC,
    {**UNKNOWN_TC, "coupling": 0.5},
    {**UNKNOWN_TC, "coupling": 0.6},
]


def with_every_kind(made_up, fields):
    """Kind n has the amplitude 3 + n, in the law of its dimension."""
    for number, kind in enumerate(KINDS):
        for x in fields:
            barrier = (3 + number) * x ** (2 if kind.get("geometry") == "cubic" else 1)
            made_up.ffs(
                np.array([0.99, 1.01] * 2) * np.exp(-barrier), field=1 / x, **{"size": 16, **kind}
            )
    return made_up


def test_each_kind_of_lattice_is_fitted_alone_and_only_the_square_one_meets_theory(made_up):
    with_every_kind(made_up, [2, 2.5, 3, 3.5])
    made_up.ffs([1e-3] * 4, size=16, boundary="periodic", waveform="sine", period=50, field=0.3)
    made_up.growth([0.1] * 4, size=300, field=0.5)
    analysis = made_up.analysis()
    table = analysis.fits.dropna(subset=["value"])
    for law, quantity in ("line", "slope"), ("full", "A"):
        found = table[(table["fit"] == law) & (table["quantity"] == quantity)]
        assert sorted(found["value"]) == pytest.approx(3 + np.arange(len(KINDS)))
    assert set(table["geometry"][table["fit"] == "fixed-exponent"]) == {"square", "triangular"}
    for rows in table[table["fit"] == "wulff"], analysis.amplitudes.dropna(subset=["circle"]):
        kinds = rows[["geometry", "vacancies", "waveform"]].drop_duplicates()
        assert kinds.to_numpy().tolist() == [["square", 0, "constant"]]
    predicted = analysis.predict(100)
    assert len(predicted) == 4 * len(KINDS) + 1
    assert predicted.dropna(subset=["rough"])[["geometry", "sides"]].to_numpy().tolist() == [
        ["square", ""]
    ]
    reasons = "|".join(predicted["note"])
    for reason in "unequal sides", "the cubic lattice", "vacancies", "a varying field":
        assert f"this has {reason}" in reasons
    assert analysis.points["regime"].iloc[-2] == "varying field"
    in_3d = list(findings.on_fits(analysis))[-1]
    assert "exp(A/h²)" in in_3d and "K = 0.6" in in_3d and "nan" not in in_3d


def test_each_kind_is_drawn_under_its_own_name_against_its_own_axis(made_up):
    figures = figures_of(with_every_kind(made_up, [2, 3]).analysis(), times.times, fits)
    for name, xlabel, places, names in [
        ("overview", "$1/|h|$", [2, 3], ["16 × 32", "16 × 64", "triangular", "2% vacancies"]),
        ("overview-3d", "$1/h^2$", [4, 9], ["$T/T_c = 0.5$", "$K = 0.5$", "$K = 0.6$"]),
    ]:
        (axes,) = figures[name].axes
        assert axes.get_xlabel() == xlabel
        assert len(axes.containers) == len(names) + (name == "overview")
        assert all(list(bars[0].get_xdata()) == places for bars in axes.containers)
        labels = [text.get_text() for text in axes.get_legend().get_texts()]
        assert [sum(one in label for label in labels) for one in names] == [1] * len(names)
    assert sum(name.startswith("times-") for name in figures) == len(KINDS)
    assert sum(name.startswith("prefactor-") for name in figures) == 3


def test_ising_units_follow_the_geometry_and_stay_with_the_points_that_had_them(made_up):
    made_up.direct(
        [9], **CUBIC, temperature=0.59, coupling=1 / 2.662, field=0.4425, ising_units=True
    )
    made_up.direct([9], **CUBIC, temperature=0.6, coupling=0.3694, field=0.5)
    analysis = made_up.analysis()
    axes = [figure.axes[0] for figure in figures_of(analysis, times.times).values()]
    assert [one.get_xlabel() for one in axes] == ["$1/h^2$", "$(J/H)^2$", "$1/h^2$"]
    assert axes[1].containers[0][0].get_xdata() == pytest.approx(0.589**-2, rel=1e-3)
    shown = analysis.points.loc[0, ["ising_temperature", "ising_field"]]
    assert list(shown) == pytest.approx([2.662, 0.589], abs=1e-3)


@pytest.mark.parametrize("name", GEOMETRIES)
def test_bonds_have_length_one_and_each_cell_surrounds_its_site(name, rng):
    geometry = GEOMETRIES[name]
    shape = (16, 18) if geometry.dimensions == 2 else (10, 8, 9)
    sites = np.argwhere(np.ones(shape))
    places = geometry.places(sites)
    distances = np.linalg.norm(places - places[len(places) // 2 + 4 * shape[-1] + 4], axis=1)
    assert np.sum(np.isclose(distances, 1)) == geometry.neighbours == np.sum(distances < 1.2) - 1
    moved = places + rng.uniform(-0.28, 0.28, places.shape)
    assert np.array_equal(geometry.nearest_sites(moved), sites)


@pytest.mark.parametrize(
    "name, cell", [("triangular", 3**0.5 / 2), ("honeycomb", 3**1.5 / 4), ("cubic", 1)]
)
def test_a_ball_across_the_boundaries_stays_round_and_keeps_its_volume(name, cell):
    geometry = GEOMETRIES[name]
    shape = (24, 28) if geometry.dimensions == 2 else (12, 14, 16)
    places = geometry.places(np.moveaxis(np.indices(shape), 0, -1))
    ball = np.linalg.norm(places - places[tuple(np.array(shape) // 2)], axis=-1) < 4.2
    lattice = np.roll(1 + ball, [10, 12] if len(shape) == 2 else [5, 6, 7], range(len(shape)))
    x, covered = average([largest_droplet(lattice, 1, "periodic", name)], name)
    assert covered.sum() * (x[1] - x[0]) ** len(shape) == pytest.approx(ball.sum() * cell, rel=0.02)
    radius = np.linalg.norm(np.meshgrid(*[x] * len(shape)), axis=0)
    assert covered[radius < 3.2].all() and not covered[radius > 5.2].any()


def test_the_triangular_lattice_is_drawn_as_a_rhombus_of_equal_cells():
    axes = Figure().add_subplot()
    image = lattice_views.draw_plane(axes, "triangular", np.arange(16.0).reshape(4, 4))
    pixels, (left, right, bottom, top) = image.get_array(), image.get_extent()
    area = (right - left) * (bottom - top) / pixels.size
    assert np.bincount(pixels.compressed().astype(int)) * area == pytest.approx(
        [3**0.5 / 2] * 16, rel=0.02
    )


def test_slices_pass_through_the_droplet_and_thermal_spins_are_no_cubes():
    lattice = np.ones((6, 8, 10), "u1")
    lattice[1:3, 4:7, 5:9] = lattice[5, 0, 0] = 2
    solid, axes = lattice_views.droplets_in(lattice, 1), Figure().add_subplot()
    through = lattice_views.centre_of(solid)
    lattice_views.draw(axes, "cubic", lattice, lattice_colours.COLOURS, solid, through=through)
    areas = [
        (one.get_array() == lattice_colours.COLOURS[2]).all(axis=2).sum() for one in axes.images
    ]
    assert areas == [12, 8, 6]
    assert len(axes.collections[-1].get_paths()) == sum(areas)


def test_the_report_pictures_cubic_and_triangular_lattices(run, made_up, rng, tmp_path):
    pore = np.ones((4, 6, 6), int)
    pore[0] = 0
    np.save(tmp_path / "wall.npy", pore)
    options = (
        "run --q 2 --geometry cubic --fields 1.5 --replicas 5 --snapshots 1 --seed 1 --lattice"
    )
    analysis = pottsnuc.Analysis(pottsnuc.load(run("a.h5", options, tmp_path / "wall.npy")))
    with units_of(analysis.points):
        assert readable(analysis.points[["point", "lattice"]])[1].endswith("wall.npy")
    figures = analysis.figures()
    assert all(len(figures[name].axes[0].images) == 3 for name in ("lattices", "snapshots"))
    maps = [image.get_array() for image in figures["nucleation-sites"].axes[0].images]
    assert [(runs.shape, runs.sum()) for runs in maps] == [((6, 6), 5), ((4, 6), 5), ((4, 6), 5)]
    assert maps[1].mask[0].all()  # No droplet forms inside the wall.

    for geometry, block in {"cubic": (2, 3, 4), "triangular": (4, 6)}.items():
        lattice = np.pad(
            np.full(block, 2, "u1"), [(2, 14 - side) for side in block], constant_values=1
        )
        made_up.ffs(rates(rng, 4, 1e9), [[lattice]] * 4, **{**CUBIC, "geometry": geometry})
    analysis = made_up.analysis()
    assert list(analysis.droplets["area"]) == [24, 24]
    assert analysis.droplets[["squareness", "wulff_area"]].isna().all(axis=None)
    assert (
        sum(name.startswith("droplets-") for name in figures_of(analysis, critical_droplets)) == 2
    )
