"""Animated GIFs of a simulation: the lattice, beside the shares of its states."""

import math
import os
import pickle
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from pottsnuc._engine.simulation import Simulation, whole_number
from pottsnuc._pages.figures import lattice_colours, lattice_views, style
from pottsnuc._reading.campaign import Campaign
from pottsnuc._types import Array, Row

FRAMES = 80
FRAMES_PER_SECOND = 12.0

_MOST_FRAMES = 2000
_LONG_REPLAY_SECONDS = 10
_LONGEST_SIDE = {2: 400, 3: 64}
_CURVES = 7
# Growth has begun once the lattice has gone this part of the way from its metastable level to the
# threshold. Smaller changes may be fluctuations.
_ONSET = 0.03


def save_movie(
    simulation: Simulation,
    path: str | os.PathLike[str],
    sweeps: int,
    *,
    frames: int = FRAMES,
    fps: float = FRAMES_PER_SECOND,
    centred: bool = False,
    label: str = "",
) -> Path:
    """Run the simulation for `sweeps` more sweeps, write them as a GIF, and return its path.

    The frames are evenly spaced, and there is at most one for each sweep. `fps` is the number of
    frames shown each second. A lattice larger than the picture is sampled at every n-th site. A
    cubic one is shown as three slices, below cubes for its clusters of five sites or more.
    `centred` shifts it cyclically to bring the droplet to the middle, which suits periodic edges.
    `label` names a given lattice and its mask in the title.
    """
    check_movie(path, frames, fps)
    recording = _record(simulation, whole_number("sweeps", sweeps, 1), int(frames), centred)
    with style.styled():
        pictures = _draw(simulation, recording, _title(simulation, label))
        first = next(pictures)
        first.save(
            path,
            "GIF",
            save_all=True,
            append_images=pictures,
            duration=_frame_milliseconds(fps),
            loop=0,
        )
    return Path(path)


def _frame_milliseconds(fps: float) -> int:
    """A GIF counts in hundredths of a second, so this gives the nearest rate that it can have."""
    durations = (10 * math.floor(100 / fps), 10 * math.ceil(100 / fps))
    return min(durations, key=lambda duration: abs(1000 / duration - fps))


def check_movie(path: str | os.PathLike[str], frames: int, fps: float) -> None:
    """Refuse bad arguments now, because the simulation before the writing may take long."""
    file = Path(path)
    if file.suffix.lower() != ".gif":
        raise ValueError(f"{file}: movies are written as GIFs; give a name that ends in .gif")
    if file.is_dir() or not os.access(file if file.exists() else file.parent, os.W_OK):
        raise ValueError(f"cannot write to {file}; name a file in a writable folder that exists")
    whole_number("frames", frames, 2, _MOST_FRAMES)
    if not 0.1 <= fps <= 50:
        raise ValueError(f"fps: {fps} is not from 0.1 to 50, which is what GIF viewers can show")


def choose_sweeps(
    campaign: Campaign,
    point: int,
    replica: int,
    wanted: tuple[int, int] | None,
    note: Callable[[str], None],
) -> tuple[Simulation, int]:
    """Return a stored run at the first sweep to show, and the number of sweeps to show.

    These are the `wanted` first and last sweeps, or else those around the run's nucleation.
    """
    simulation = campaign.replay(point, replica)
    if wanted:
        return simulation.run(wanted[0]), wanted[1] - wanted[0]
    stored = [
        run
        for table in (campaign.runs, campaign.unfinished)
        for run in table[(table["point"] == point) & (table["replica"] == replica)].itertuples()
        if run.sweeps > 0
    ]
    if not stored:
        raise ValueError(
            f"replica {replica} of point {point} has not been run yet; choose another, or name the "
            "sweeps to show with --sweeps FIRST:LAST"
        )
    run = stored[0]
    if run.seconds > _LONG_REPLAY_SECONDS:
        note(f"this run took {run.seconds:,.0f} s, and its replay will take about as long")
    if run.time <= 0 or getattr(run, "censored", False):
        note(f"this run has not nucleated, so the movie shows all of its {run.sweeps:,} sweeps")
        return simulation, run.sweeps
    return _around_nucleation(simulation, run.time)


def _around_nucleation(simulation: Simulation, time: int) -> tuple[Simulation, int]:
    # A run may wait millions of times longer than its droplet takes to grow, and the start of the
    # growth is only known afterwards. So that the wait need not be repeated, the run is saved at
    # distances from its nucleation that shrink geometrically.
    distances = {math.ceil(time / 1.5**step) for step in range(int(math.log(time, 1.5)) + 2)}
    first_half = np.linspace(0, time // 2, 9).astype(int)[1:].tolist()
    saved, remaining = {}, {}
    for sweep in sorted({time - distance for distance in distances} | {*first_half, time}):
        simulation.run(sweep - simulation.sweep)
        saved[sweep], remaining[sweep] = pickle.dumps(simulation), simulation.remaining

    metastable = float(np.median([remaining[sweep] for sweep in first_half]))
    level = metastable - _ONSET * abs(metastable - remaining[time])
    onset = max(sweep for sweep in remaining if sweep == 0 or remaining[sweep] >= level)
    growth = max(time - onset, 1)
    start = pickle.loads(
        saved[max(sweep for sweep in saved if sweep <= max(onset - growth / 2, 0))]
    )
    return start, time + growth - start.sweep


@dataclass(frozen=True)
class _Recording:
    sweeps: Array
    shares: Array  # one row for each frame
    remaining: Array
    fields: Array
    step: int  # The lattices hold every n-th site along each axis.
    lattices: list[Array]
    pinned: Array
    centre: Array | None  # The site that the slices of a cubic lattice pass through.
    centred: bool


def _record(simulation: Simulation, sweeps: int, frames: int, centred: bool) -> _Recording:
    intervals = min(frames - 1, sweeps)
    times = [simulation.sweep + sweeps * index // intervals for index in range(intervals + 1)]
    pinned = ~simulation.free & (simulation.lattice > 0)
    step = lattice_views.thinning(simulation.geometry, pinned.shape, _LONGEST_SIDE[pinned.ndim])
    kept = (slice(None, None, step),) * pinned.ndim
    shares, remaining, fields, lattices = [], [], [], []
    for time in times:
        simulation.run(time - simulation.sweep)
        shares.append(simulation.shares)
        remaining.append(simulation.remaining)
        fields.append(simulation.field)
        lattices.append(simulation.lattice[kept].astype(np.uint8))
    return _Recording(
        np.array(times),
        np.array(shares),
        np.array(remaining),
        np.array(fields),
        step,
        lattices,
        pinned[kept],
        _droplet_centre(lattices, simulation.metastable_state),
        centred,
    )


def _droplet_centre(lattices: list[Array], metastable_state: int | None) -> Array | None:
    """Return the centre of the droplet when it has a fifth of its largest size."""
    if lattices[0].ndim == 2:
        return None
    solids = [lattice_views.droplets_in(lattice, metastable_state) for lattice in lattices]
    sizes = np.array([solid.sum() for solid in solids])
    centre = lattice_views.centre_of(solids[np.argmax(sizes >= sizes.max() / 5)])
    return np.array(lattices[0].shape) // 2 if centre is None else centre


def _title(simulation: Simulation, label: str) -> str:
    settings = simulation.description
    if label:
        # Matplotlib would read a dollar sign as the start of a formula.
        settings = re.sub(r" (lattice|pinned)=\S+", "", settings) + " " + label.replace("$", r"\$")
    return f"{settings}, seed {simulation.seed}, replica {simulation.replica}"


def _draw(simulation: Simulation, recording: _Recording, title: str) -> Iterator[Image.Image]:
    colours, key = _colours(recording, simulation.metastable_state)
    figure = Figure(figsize=(9.4, 4.9), dpi=100, layout="constrained")
    canvas = FigureCanvasAgg(figure)
    figure.suptitle(title, wrap=True)
    left, right = figure.subplots(1, 2, gridspec_kw={"width_ratios": [5, 4]})
    picture = _draw_lattice(left, simulation, recording, recording.lattices[0])
    label = left.text(0.5, -0.025, "sweep", transform=left.transAxes, ha="center", va="top")
    times = _plot_shares(right, recording, simulation.metastable_state)
    varies = np.ptp(recording.fields) > 0
    if varies:
        style.field_curve(right, times, recording.fields, "$h$")
    key += right.get_legend_handles_labels()[0]
    beside = (1.2 if varies else 1, 1)
    right.legend(
        handles=key, loc="upper left", bbox_to_anchor=beside, handlelength=1.4, frameon=False
    )
    cursor = right.axvline(times[0], color=style.GREY, linewidth=0.8)

    # The parts that stay the same are drawn once, which makes each frame about ten times faster.
    changing = [*(left.spines.values() if left.get_frame_on() else []), label, cursor]
    for artist in (*picture, *changing):
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    palette = _palette(colours, shaded=recording.pinned.ndim == 3)
    for frame, lattice in enumerate(recording.lattices):
        for artist in picture:
            artist.remove()
        picture = _draw_lattice(left, simulation, recording, lattice)
        field = f", $h = {{{recording.fields[frame]:.3f}}}$" if varies else ""
        label.set_text(f"sweep {recording.sweeps[frame]:,}{field}")
        cursor.set_xdata([times[frame]] * 2)
        canvas.restore_region(background)
        for artist in (*picture, *changing):
            figure.draw_artist(artist)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        yield image.quantize(palette=palette, dither=0)


def _draw_lattice(
    axes: Axes, simulation: Simulation, recording: _Recording, lattice: Array
) -> list[Artist]:
    """Draw one frame's lattice, and return what that added, from the back to the front."""
    before = set(axes.get_children())
    values = lattice_colours.with_pinned(lattice, recording.pinned)
    solid = lattice_views.droplets_in(lattice, simulation.metastable_state)
    palette = lattice_colours.PALETTE
    view: Row = {"through": recording.centre, "centred": recording.centred, "step": recording.step}
    lattice_views.draw(axes, simulation.geometry, values, palette, solid, **view)
    added = [artist for artist in axes.get_children() if artist not in before]
    return sorted(added, key=Artist.get_zorder)


def _plot_shares(axes: Axes, recording: _Recording, metastable_state: int | None) -> Array:
    """Draw the largest shares, and return the position of each frame on the x axis."""
    # Sweep numbers in the millions would leave no room for the digits that change.
    origin = recording.sweeps[0] if recording.sweeps[0] >= 10_000 else 0
    times = recording.sweeps - origin
    axes.set(xlim=times[[0, -1]], ylim=(-0.02, 1.02), ylabel="share $M(s)$")
    axes.set_xlabel(f"sweeps after {origin:,}" if origin else "sweep")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))

    for state in np.argsort(-recording.shares.max(axis=0), kind="stable")[:_CURVES] + 1:
        axes.plot(times, recording.shares[:, state - 1], color=lattice_colours.curve_colour(state))
    if metastable_state is None:
        axes.plot(times, recording.remaining, "--", color="black", label="unlike bonds")
    return np.asarray(times)


def _palette(colours: Array, shaded: bool) -> Image.Image:
    """Return the at most 256 colours of the GIF. One palette for all frames avoids flicker."""
    greys = np.linspace(0, 1, 16).repeat(3).reshape(-1, 3)
    colours = np.vstack([to_rgb(style.FIELD_COLOUR), colours])
    if shaded:
        colours = np.vstack([colours, *(lattice_views.face_colours(colours, n) for n in range(3))])
    # Paler versions of each colour keep the edges of the curves smooth.
    tints = [1 - opacity * (1 - colours) for opacity in (0.75, 0.5, 0.25)]
    sampled = colours[:: math.ceil(len(colours) / 240)]
    entries = np.vstack([greys, sampled, *tints])[:256]
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * entries).round().astype(np.uint8).tobytes())
    return palette


def _colours(recording: _Recording, initial: int | None) -> tuple[Array, list[Patch]]:
    """Return the colours that the sites can have, and the key, for the whole movie."""
    values = recording.shares.shape[1] + 1
    counts = [np.bincount(lattice.ravel(), minlength=values) for lattice in recording.lattices]
    key = lattice_colours.colour_key(np.max(counts, axis=0), initial)
    key += lattice_colours.pinned_key(recording.lattices[0][recording.pinned])
    states = np.arange(values)
    pinned = np.unique(recording.lattices[0][recording.pinned])
    rows = np.append(states, lattice_colours.with_pinned(pinned, pinned > 0))
    return lattice_colours.PALETTE[rows], key
