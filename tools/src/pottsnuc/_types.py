"""Type aliases and constants that the whole package uses."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Row = dict[str, Any]

NOT_DETERMINED = "not determined"
