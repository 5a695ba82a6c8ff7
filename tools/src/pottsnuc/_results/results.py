"""All tables that are derived from a campaign."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._frames import matching, row_at
from pottsnuc._methods.direct.avrami import fit_avrami
from pottsnuc._methods.ffs.droplets import average, droplet_table, droplets_of
from pottsnuc._methods.free_energy.barriers import barrier_table
from pottsnuc._methods.growth.coefficients import growth_table
from pottsnuc._methods.hysteresis.crossings import critical_periods
from pottsnuc._methods.registry import METHODS
from pottsnuc._reading.campaign import Campaign
from pottsnuc._results import prediction, size_limits
from pottsnuc._results.fits import COLUMNS, fit_families
from pottsnuc._results.points import point_table
from pottsnuc._results.quenches import quench_fits, quench_points
from pottsnuc._results.ramps import switching_table
from pottsnuc._results.ranges import Range, check_ranges
from pottsnuc._results.regimes import crossover_fields, label_regimes
from pottsnuc._settings import FAMILY, beyond_theory
from pottsnuc._statistics.ising import ising_values
from pottsnuc._statistics.least_squares import solve
from pottsnuc._types import Array, Row

# The columns of `Results.amplitudes`, and the fit that each comes from.
AMPLITUDE_COLUMNS = {"slope": "line", "A": "full", "A_fixed_exponent": "fixed-exponent"}


class Results:
    """The tables behind the reports. Each is computed when it is first used."""

    def __init__(self, campaign: Campaign, ranges: Mapping[str, Range] | None = None) -> None:
        """Raise ValueError if a range is invalid."""
        self.campaign = campaign
        self._ranges = dict(ranges or {})
        check_ranges(self._ranges)

    @cached_property
    def points(self) -> pd.DataFrame:
        """Each point's settings, the program's estimates, and its regime."""
        points = point_table(self.campaign)
        points = points.assign(regime=pd.Series(label_regimes(points), dtype=object))
        return points.join(ising_values(points[points["ising_units"]]))

    @cached_property
    def crossovers(self) -> pd.DataFrame:
        """The field between coalescence and nucleation, for each family and size."""
        return crossover_fields(self.points)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row for each fitted quantity of each family; NaN and a note if it is not determined."""
        return pd.DataFrame(fit_families(self.points, self._ranges), columns=COLUMNS)

    @cached_property
    def avrami(self) -> pd.DataFrame:
        """The Avrami law of each coalescence point that has traces."""
        return fit_avrami(self.campaign, self.points, self._ranges)

    @cached_property
    def droplets(self) -> pd.DataFrame:
        """The area and the squareness of each point's critical droplets."""
        return droplet_table(self.campaign, self.points)

    @cached_property
    def amplitudes(self) -> pd.DataFrame:
        """Each family's amplitude A and droplet squareness, with their theoretical values."""
        rows = []
        for family in self.fits[FAMILY].drop_duplicates().to_dict("records"):
            measured = _fitted_amplitudes(matching(self.fits, family))
            shape = _squareness(matching(self.droplets, family))
            rows.append({**family, **measured, **_theory(family), **shape})
        fitted = [name + suffix for name in AMPLITUDE_COLUMNS for suffix in ("", "_error")]
        rest = ["circle", "square", "wulff", "area", "squareness", "squareness_error"]
        return pd.DataFrame(rows, columns=[*FAMILY, *fitted, *rest, "wulff_squareness"])

    @cached_property
    def quenches(self) -> pd.DataFrame:
        """Each quench from disorder, with its plateau, barrier and critical size."""
        return quench_points(self.campaign, self.points, self.droplets)

    @cached_property
    def quench_fits(self) -> pd.DataFrame:
        """The fitted barrier of each series of quenches, compared with classical theory."""
        return quench_fits(self.quenches)

    @cached_property
    def growth(self) -> pd.DataFrame:
        """The growth coefficient G of each point of planted droplets."""
        return growth_table(self.points)

    @cached_property
    def droplet_laws(self) -> pd.DataFrame:
        """The inputs of `predict`: each field's rate per site and sweep, and its G."""
        return prediction.droplet_laws(self.points, self.growth)

    @cached_property
    def regime_borders(self) -> pd.DataFrame:
        """The predicted sizes at which the single-droplet regime ends and coalescence begins."""
        return size_limits.regime_borders(self.droplet_laws)

    @cached_property
    def slope_ratios(self) -> pd.DataFrame:
        """The predicted slope ratio R between neighbouring fields."""
        return size_limits.slope_ratios(self.droplet_laws, self.regime_borders)

    @cached_property
    def free_energy(self) -> pd.DataFrame:
        """ΔG(n) in units of kT, with a row for each size n of each free-energy point."""
        if not self.barriers.empty:
            return self.campaign.table("free_energy/curves")
        return pd.DataFrame(columns=["point", "n", "free_energy", "stderr"])

    @cached_property
    def barriers(self) -> pd.DataFrame:
        """The barrier of each free-energy point, and its Becker-Döring rate."""
        return barrier_table(self.points)

    @cached_property
    def loops(self) -> pd.DataFrame:
        """The mean `magnetization` and the `field` at each `sweep` of a hysteresis period."""
        return self.campaign.table("hysteresis/loops").copy()

    @cached_property
    def critical_periods(self) -> pd.DataFrame:
        """The period at which the cumulants of each two successive sizes cross."""
        return critical_periods(self.points)

    @cached_property
    def switching(self) -> pd.DataFrame:
        """Each ramp's switching field, and the one that the rates in constant fields predict."""
        return switching_table(self.points)

    def predict(self, size: float) -> pd.DataFrame:
        """Return ⟨t⟩ at this L, from rates and growth that were measured at any sizes.

        Where the prediction does not hold, `mean` is NaN and `note` says why.
        """
        return prediction.predict(self.droplet_laws, size)

    def survival(self, point: int) -> pd.DataFrame:
        """Return the fraction of a point's runs that outlive each time, with its error."""
        if point in self.points.index:
            row = row_at(self.points.loc[[point]], 0)
            method = METHODS.get(row["method"])
            if method and method.survival:
                return method.survival(self.campaign, row)
        raise KeyError(f"the campaign has no point {point} with a survival curve")

    def mean_droplet(self, point: int) -> tuple[Array, Array]:
        """Return coordinates, and the share of the droplets that cover [y, x] or [z, y, x].

        The coordinates are the same along each axis, and are in units of a bond.
        """
        if point in self.points.index:
            row = row_at(self.points, point)
            if groups := droplets_of(self.campaign, row):
                return average([sites for group in groups for sites in group], row["geometry"])
        raise KeyError(f"the campaign has no critical droplets of point {point}")


def _fitted_amplitudes(fits: pd.DataFrame) -> Row:
    row = {}
    for name, fit in AMPLITUDE_COLUMNS.items():
        if len(rows := fits[fits["fit"] == fit]):
            row.update({name: rows["value"].iloc[0], f"{name}_error": rows["error"].iloc[0]})
    return row


def _theory(family: Row) -> Row:
    if beyond_theory(family):
        return {}
    q, temperature = family["q"], family["temperature"]
    known = theory.has_wulff(q, temperature)
    return {
        "circle": theory.circle_amplitude(q, temperature),
        "square": theory.square_amplitude(q, temperature),
        "wulff": theory.wulff_amplitude(q, temperature) if known else np.nan,
    }


def _squareness(droplets: pd.DataFrame) -> Row:
    """Average over the points whose droplets have at least half the area of the largest."""
    valid = droplets[droplets["squareness_error"] > 0]
    if valid.empty:
        return {}
    large = valid[valid["area"] >= valid["area"].max() / 2].drop_duplicates(["size", "field"])
    values, errors = (large[key].to_numpy(float) for key in ("squareness", "squareness_error"))
    mean = solve([np.ones(len(large))], values, errors)
    return {
        "wulff_squareness": large["wulff_squareness"].mean(),
        "area": large["area"].mean(),
        "squareness": mean.values[0],
        "squareness_error": mean.errors[0],
    }
