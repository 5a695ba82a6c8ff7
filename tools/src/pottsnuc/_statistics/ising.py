"""The units of the Ising model, E = −JΣss − HΣs, which is the Potts model at q = 2."""

import pandas as pd

COLUMNS = ["ising_temperature", "ising_beta", "ising_field"]


def ising_values(table: pd.DataFrame) -> pd.DataFrame:
    """Return kT/J and J/kT for rows with a `coupling`, and H/J if they also have a `field`."""
    temperature = 1 / table["coupling"]
    values = [temperature, 1 / temperature]
    if "field" in table:
        values.append(table["field"] * temperature / 2)
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=False)))
