"""The fits behind the verdicts, drawn against |h| so that the limit is at the left edge."""

import numpy as np
from matplotlib.figure import Figure

from pottsnuc._pages.figures import style
from pottsnuc._results.weak_field import Limit, amplitude_of, log_waits, third_state_factor


def exponent_figure(limits: list[Limit]) -> Figure:
    """Draw ln L²τ minus the theory with b+c = 3. If theory holds, the result is a straight line."""
    ylabel = r"$\ln L^2\tau - A/|h| + 3\,\ln|h|$"
    title, names = style.series_names([limit.family for limit in limits])
    figure, axes = style.single(title, r"$|h|/\sqrt{A}$, the inverse width of the droplet", ylabel)
    for index, limit in enumerate(limits):
        amplitude = amplitude_of(limit.family)
        x, y, error = log_waits(limit.points)
        rest = y - amplitude * x - 3 * np.log(x)
        points = limit.points.assign(x=1 / x / np.sqrt(amplitude), y=rest, error=error)
        label = f"{names[index]}: $b+c$ = {style.measured(limit.value, limit.error)}".lstrip(": ")
        style.mark(axes, points, ("x", "y", "error"), label=label, **style.open_mark(index))
        x = np.geomspace(x.min(), x.max())
        exponent, slope, constant = limit.solution.values
        fitted = (exponent - 3) * np.log(x) + slope / x + constant
        axes.plot(1 / x / np.sqrt(amplitude), fitted, color=style.colour(index), linewidth=0.8)
    axes.set_xlim(left=0)
    style.legend(axes)
    return figure


def sign_figure(limits: list[Limit]) -> Figure:
    """Draw t1/t2 over q − 1, with its extrapolation to h = 0."""
    figure, axes = style.single("", "$|h|$", "$(t_1/t_2)/(q-1)$")
    for index, limit in enumerate(limits):
        pairs, colour, others = limit.points, style.colour(index), limit.family["q"] - 1
        ratio = np.exp(pairs["log"]) / others
        points = pairs.assign(x=1 / pairs["inverse_field"], y=ratio, error=ratio * pairs["error"])
        label = f"$q = {others + 1}$, {limit.family['rule']}, {limit.family['order']} order"
        style.mark(axes, points, ("x", "y", "error"), label=label, **style.open_mark(index))
        field = np.linspace(0, points["x"].max())
        terms = np.stack([field**0, field])
        fitted = np.exp(limit.solution.values @ terms) / others
        band = np.exp(np.sqrt((terms * (limit.solution.covariance @ terms)).sum(axis=0)))
        axes.plot(field, fitted, color=colour, linewidth=0.8)
        axes.fill_between(field, fitted / band, fitted * band, color=colour, alpha=0.2, linewidth=0)
        label = "with third states in the rim" if index == 0 else ""
        axes.axhline(third_state_factor(limit.family), color=colour, linestyle=":", label=label)
    axes.axhline(1, color="black", linewidth=0.8, linestyle="--", label="$q-1$")
    axes.set_xlim(left=0)
    style.legend(axes)
    return figure
