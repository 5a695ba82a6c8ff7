"""One lattice, advanced from Python by the program's own kernels."""

import secrets
import warnings
import zlib
from typing import Any

import numpy as np

from pottsnuc._engine.installation import compiled_module
from pottsnuc._engine.options import InputFiles
from pottsnuc._types import Array

# The program draws seeds of this length too, since they survive conversion to a double.
_SEED_BITS = 53


class Simulation:
    """One lattice, with exactly the trajectory that this replica has in a campaign.

        simulation = pottsnuc.Simulation(q=3, size=64, field=1.0, seed=1)
        simulation.run(100)
        print(simulation.sweep, simulation.shares)

    Args:
        q: The number of states.
        size: The side L, or the shape as a tuple. It may be left out if `lattice` is given.
        field: The field h on state 2, in units of kT, which is the campaign's `fields`. For the
            Ising model h = 2H/kT; `ising_fields` takes H/J instead.
        temperature: T/Tc. The default is 0.5.
        seed: The campaign's seed. If it is left out, one is drawn and kept as `seed`.
        replica: Which of the seed's independent runs to make.
        **keys: Other campaign keys, each with one value, such as `geometry`, `rule`,
            `waveform` or `coupling`. `lattice` and `pinned` are arrays or file names.
            Keys that only say how much to run or record, such as `replicas`, have no effect.

    Raises:
        ValueError: An argument is wrong. The message is the program's.
        ImportError: The distribution pottsnuc-engine is not installed.

    `field`, `temperature` and `coupling` can be set between sweeps. Setting any other attribute
    raises AttributeError. A Simulation can be pickled or copied, and the copy continues on the same
    trajectory, whatever happens to the files and arrays that it was made from.
    """

    __slots__ = ("__weakref__", "_engine", "_options", "_replica")

    def __init__(
        self,
        q: int | None = None,
        size: int | str | tuple[int, ...] | None = None,
        field: float | None = None,
        temperature: float | None = None,
        *,
        seed: int | None = None,
        replica: int = 0,
        **keys: Any,
    ) -> None:
        if (method := keys.pop("method", "direct")) != "direct":
            raise ValueError(
                f"a Simulation makes one direct run; for method '{method}' use pottsnuc.run"
            )
        if field is not None and keys.get("fields") is not None:
            raise ValueError("field and fields set the same parameter; keep one")
        if field is not None:
            keys["fields"] = field
        if seed is None:
            seed = secrets.randbits(_SEED_BITS)
        if isinstance(size, tuple):
            size = "x".join(str(side) for side in size)
        keys |= {"q": q, "size": size, "temperature": temperature, "seed": seed}
        self._replica = whole_number("replica", replica, 0)
        with InputFiles() as files:
            self._options = files.options(keys)
            try:
                self._engine = compiled_module().Replica(self._options, self._replica)
            except ValueError as error:
                raise ValueError(files.without_names(str(error))) from None
            for warning in self._engine.warnings():
                warnings.warn(files.without_names(warning), stacklevel=2)

    def run(self, sweeps: int = 1) -> "Simulation":
        """Make this many more sweeps, whether or not the lattice nucleates, and return self.

        Other Python threads run meanwhile. After Ctrl-C the lattice is at a whole sweep, and can
        be run further.
        """
        self._advance(
            whole_number("sweeps", sweeps, 0, self._engine.MAX_SWEEPS - self.sweep), False
        )
        return self

    def run_until_nucleation(self, max_sweeps: int | None = None) -> int | None:
        """Run until a sweep ends at or beyond the `threshold`, and return that sweep's number.

        From sweep 0, this is the run's nucleation time. If `max_sweeps` more sweeps do not get
        there, the result is None.
        """
        most = self._engine.MAX_SWEEPS - self.sweep
        sweeps = most if max_sweeps is None else whole_number("max_sweeps", max_sweeps, 0, most)
        return self.sweep if self._advance(sweeps, True) else None

    def _advance(self, sweeps: int, until_nucleation: bool) -> bool:
        last = self.sweep + sweeps
        # Each call returns after a short time, which lets Python raise KeyboardInterrupt.
        while self.sweep < last:
            if self._engine.advance(last, until_nucleation):
                return True
        return False

    def cluster_sizes(self) -> Array:
        """Return the sizes of the clusters outside the metastable state, largest first.

        A cluster is a set of free sites in one state that are joined by bonds, those across
        periodic or helical edges included. From disorder, the clusters are the ordered regions.
        """
        return np.array(self._engine.cluster_sizes(), np.int64)

    @property
    def field(self) -> float:
        """The h of the last sweep, in units of kT.

        Setting it ends a waveform. If it changes sign, `metastable_state` stays what it was.
        """
        return float(self._engine.field())

    @field.setter
    def field(self, value: float) -> None:
        self._engine.change("fields", _real("field", value))

    @property
    def temperature(self) -> float:
        """T/Tc. Setting it leaves h, which is in units of kT, as it is."""
        return float(self._engine.temperature())

    @temperature.setter
    def temperature(self, value: float) -> None:
        self._engine.change("temperature", _real("temperature", value))

    @property
    def coupling(self) -> float:
        """K, which is the temperature in other units, and is known for every geometry and q."""
        return float(self._engine.coupling())

    @coupling.setter
    def coupling(self, value: float) -> None:
        self._engine.change("coupling", _real("coupling", value))

    @property
    def geometry(self) -> str:
        """The name of the lattice, such as "cubic"."""
        return str(self._engine.geometry())

    @property
    def sweep(self) -> int:
        """The number of sweeps made so far."""
        return int(self._engine.sweep())

    @property
    def lattice(self) -> Array:
        """A copy of the lattice. States count from 1, and 0 is a vacancy."""
        _, sites = self._engine.save()
        # The engine counts states from 0 and stores 255 at a vacancy, which wraps round to 0.
        states = self._array(sites) + np.uint8(1)
        # A signed type keeps expressions such as 2 * lattice - 3 from overflowing.
        return states.astype(np.int16)

    @property
    def free(self) -> Array:
        """An array that is True at the sites which are neither pinned nor vacant."""
        return self._array(self._engine.free_sites()).astype(bool)

    @property
    def shares(self) -> Array:
        """M(s), the share of the free sites in each state, with state 1 first."""
        counts = np.array(self._engine.counts(), float)
        return np.asarray(counts / counts.sum())

    @property
    def remaining(self) -> float:
        """The share of free sites in the metastable state or, from disorder, of unlike bonds."""
        return float(self._engine.remaining())

    @property
    def metastable_state(self) -> int | None:
        """State 1 if the run began at h >= 0, and otherwise 2. It is None from disorder."""
        state = self._engine.metastable_state()
        return None if state is None else int(state) + 1

    @property
    def seed(self) -> int:
        """The seed that was given or drawn."""
        return int(self._engine.seed())

    @property
    def replica(self) -> int:
        """The number of this run among those of its seed."""
        return self._replica

    @property
    def stream(self) -> str:
        """The name of the way in which the seed becomes random numbers, as in a file's /origins."""
        return str(self._engine.stream())

    @property
    def description(self) -> str:
        """The settings in the words of the program's messages, such as "q=3 L=64 h=1"."""
        return str(self._engine.describe())

    def __repr__(self) -> str:
        origin = f"seed {self.seed}, replica {self.replica}"
        return f"<Simulation {self.description}, {origin}, at sweep {self.sweep}>"

    def __getstate__(self) -> dict[str, Any]:
        sweep, sites = self._engine.save()
        return {
            # The lattices take the place of their files.
            "options": self._options | self._engine.grids(),
            "replica": self._replica,
            "changes": self._engine.changes(),
            "sweep": sweep,
            "sites": zlib.compress(sites, 1),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._options, self._replica = state["options"], state["replica"]
        self._engine = compiled_module().Replica(self._options, self._replica)
        self._engine.repeat(state["changes"])
        self._engine.load(state["sweep"], zlib.decompress(state["sites"]))

    def _array(self, sites: bytes) -> Array:
        return np.frombuffer(sites, np.uint8).reshape(self._engine.shape())


def _real(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name}: {value!r} is not a number") from None


def whole_number(name: str, value: Any, lowest: int, highest: int = 2**63 - 1) -> int:
    """Check an argument. Floats such as 1e6 are accepted, as they are on the command line."""
    is_number = isinstance(value, int | float | np.integer | np.floating)
    if is_number and lowest <= value <= highest and value == int(value):
        return int(value)
    raise ValueError(f"{name}: {value!r} is not a whole number from {lowest} to {highest}")
