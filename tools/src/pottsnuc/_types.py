"""Short names for the types that the whole package passes around."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Row = dict[str, Any]

NOT_DETERMINED = "not determined"
