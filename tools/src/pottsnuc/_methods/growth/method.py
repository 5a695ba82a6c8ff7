"""How planted droplets are stored and pooled. Their estimates are in `coefficients.py`."""

from pottsnuc._methods.interface import Method, Quantity

METHOD = Method(
    name="growth",
    label="growth",
    replica_noun="planted droplet",
    marker="v",
    measures=Quantity.OTHER,
    since=2,
    tables={"growth/estimates": "coefficient stall_width small_lattice crowded"},
    reproducible=("coefficient",),
    # The growth coefficient is in `Analysis.growth`, so the row in `Analysis.points` stays empty.
    estimate=lambda _point, _rows: {"decays": 0},
)
