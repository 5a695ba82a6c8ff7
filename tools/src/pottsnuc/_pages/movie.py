"""Animated GIFs of a simulation: the lattice, beside the shares of its states."""

import math
import os
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from pottsnuc._engine.simulation import Simulation, whole_number
from pottsnuc._pages.figures import lattice_colours, style
from pottsnuc._reading.campaign import Campaign
from pottsnuc._types import Array

FRAMES = 80
FRAMES_PER_SECOND = 12.0

_MOST_FRAMES = 2000
_LONG_REPLAY_SECONDS = 10
_LATTICE_PIXELS = 400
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
) -> Path:
    """Run the simulation for `sweeps` more sweeps, write them as a GIF, and return its path.

    The frames are evenly spaced, and there is at most one for each sweep. `fps` is the number of
    frames shown each second. A lattice larger than the picture is sampled at every n-th site.
    """
    check_movie(path, frames, fps)
    recording = _record(simulation, whole_number("sweeps", sweeps, 1), int(frames))
    with style.styled():
        pictures = _draw(simulation, recording)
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
    lattices: list[Array]
    pinned: Array


def _record(simulation: Simulation, sweeps: int, frames: int) -> _Recording:
    intervals = min(frames - 1, sweeps)
    times = [simulation.sweep + sweeps * index // intervals for index in range(intervals + 1)]
    pinned = ~simulation.free & (simulation.lattice > 0)
    step = -(-len(pinned) // _LATTICE_PIXELS)
    shares, remaining, lattices = [], [], []
    for time in times:
        simulation.run(time - simulation.sweep)
        shares.append(simulation.shares)
        remaining.append(simulation.remaining)
        lattices.append(simulation.lattice[::step, ::step].astype(np.uint8))
    return _Recording(
        np.array(times), np.array(shares), np.array(remaining), lattices, pinned[::step, ::step]
    )


def _draw(simulation: Simulation, recording: _Recording) -> Iterator[Image.Image]:
    colours, key = _colours(recording, simulation.metastable_state)
    figure = Figure(figsize=(9.4, 4.9), dpi=100, layout="constrained")
    canvas = FigureCanvasAgg(figure)
    figure.suptitle(
        f"{simulation.description}, seed {simulation.seed}, replica {simulation.replica}", wrap=True
    )
    left, right = figure.subplots(1, 2, gridspec_kw={"width_ratios": [5, 4]})
    left.set(xticks=[], yticks=[])
    image = left.imshow(colours[recording.lattices[0]], interpolation="nearest")
    label = left.text(0.5, -0.025, "sweep", transform=left.transAxes, ha="center", va="top")
    times = _plot_shares(right, recording, simulation.metastable_state)
    key += right.get_legend_handles_labels()[0]
    right.legend(
        handles=key, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.4, frameon=False
    )
    cursor = right.axvline(times[0], color=style.GREY, linewidth=0.8)

    # The parts that stay the same are drawn once, which makes each frame about ten times faster.
    changing = [image, *left.spines.values(), label, cursor]
    for artist in changing:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    palette = _palette(np.vstack([colours, lattice_colours.PINNED_BRIGHTNESS * colours]))
    for sweep, time, lattice in zip(recording.sweeps, times, recording.lattices, strict=True):
        pixels = colours[lattice]
        pixels[recording.pinned] *= lattice_colours.PINNED_BRIGHTNESS
        image.set_data((255 * pixels).round().astype(np.uint8))
        label.set_text(f"sweep {sweep:,}")
        cursor.set_xdata([time, time])
        canvas.restore_region(background)
        for artist in changing:
            figure.draw_artist(artist)
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        yield picture.quantize(palette=palette, dither=0)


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


def _palette(colours: Array) -> Image.Image:
    """Return the at most 256 colours of the GIF. One palette for all frames avoids flicker."""
    greys = np.linspace(0, 1, 16).repeat(3).reshape(-1, 3)
    # Paler versions of each colour keep the edges of the curves smooth.
    tints = [1 - opacity * (1 - colours) for opacity in (0.75, 0.5, 0.25)]
    sampled = colours[:: math.ceil(len(colours) / 240)]
    entries = np.vstack([greys, sampled, *tints])[:256]
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * entries).round().astype(np.uint8).tobytes())
    return palette


def _colours(recording: _Recording, initial: int | None) -> tuple[Array, list[Patch]]:
    """Return the colour of each value of the lattice, and the key, for the whole movie."""
    values = recording.shares.shape[1] + 1
    counts = [np.bincount(lattice.ravel(), minlength=values) for lattice in recording.lattices]
    key = lattice_colours.colour_key(np.max(counts, axis=0), initial)
    key += lattice_colours.pinned_key(recording.lattices[0][recording.pinned])
    return lattice_colours.COLOURS[:values], key
