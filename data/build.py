"""Build the tables packaged in dsge_ss/datasets/ from the raw series in data/raw/.

Run ``python data/build.py`` after changing a raw file or a recipe.
"""

from pathlib import Path

import numpy as np
import pandas as pd

RAW = Path(__file__).resolve().parent / "raw"
PACKAGED = Path(__file__).resolve().parents[1] / "dsge_ss" / "datasets"


def raw(name: str) -> pd.DataFrame:
    return pd.read_csv(RAW / f"{name}.csv", index_col="date", dtype=str).astype(float)


def rbc(us: pd.DataFrame) -> pd.DataFrame:
    """Per-capita growth rates and hours. A one-good model has one price: GDP's deflator."""
    deflator = us["us_gdp_nominal"] / us["us_gdp_real"]
    totals = pd.DataFrame(
        {
            "dy": us["us_gdp_real"],
            "dc": us["us_consumption_nominal"] / deflator,
            "di": us["us_fixed_investment_nominal"] / deflator,
            "hours": us["us_weekly_hours"] * us["us_employment"],
        }
    )
    logs = 100 * np.log(totals.div(us["us_population_16plus"], axis=0))
    table = logs.diff().assign(hours=logs["hours"]).loc["1960Q1":"2019Q4"]
    # Rounding makes the file independent of the last bit of the platform's logarithm.
    return table.assign(hours=table["hours"] - table["hours"].mean()).round(8)


def tables() -> dict[str, pd.DataFrame]:
    """Return every packaged table under its name."""
    observables = ["dy", "dc", "dinve", "labobs", "pinfobs", "dw", "robs"]
    return {
        "smets_wouters": raw("us_smets_wouters_2007")[observables],
        "herbst_schorfheide": raw("us_herbst_schorfheide"),
        "rbc": rbc(raw("us_fred")),
        "us_fred": raw("us_fred"),
        "euro_area": raw("ea_awm"),
        # The inflation target is a path drawn by a modeller, not an observation.
        "czech": raw("cz_ea_qpm").drop(columns="cz_inflation_target"),
    }


def build(folder: Path = PACKAGED) -> None:
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", lineterminator="\n")


if __name__ == "__main__":
    build()
