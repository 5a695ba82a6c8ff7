"""The package has its own table of the lattices, which must agree with the program's."""

import numpy as np
import pytest

import pottsnuc
from pottsnuc._geometry import GEOMETRIES
from pottsnuc._methods.ffs.droplets import largest_droplet


@pytest.mark.parametrize("name", GEOMETRIES)
def test_the_package_finds_the_programs_largest_cluster(name):
    rng = np.random.default_rng(2002)
    shape = (16, 18) if GEOMETRIES[name].dimensions == 2 else (10, 8, 9)
    for _ in range(5):
        lattice = 1 + (rng.random(shape) < 0.15)
        simulation = pottsnuc.Simulation(2, field=1, geometry=name, lattice=lattice)
        assert len(largest_droplet(lattice, 1, "periodic", name)) == simulation.cluster_sizes()[0]
