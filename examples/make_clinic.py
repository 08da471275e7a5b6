"""Write clinic.csv, a simulated table with missing cells, skew and sites, and its graph."""

from pathlib import Path

import numpy as np
import pandas as pd

ROWS, SITES = 800, ["east", "north", "south", "west"]
# For each column: its mean, its noise's deviation, and its parents' weights. crp is a logarithm.
MODEL: dict[str, tuple[float, float, dict[str, float]]] = {
    "age": (58, 11, {}),
    "salt": (9, 2, {}),
    "exercise": (5, 1.3, {"age": -0.06}),
    "dose": (25, 5, {"age": 0.35}),
    "weight": (82, 8, {"exercise": -3.5}),
    "crp": (0.7, 0.6, {"weight": 0.06}),
    "pressure": (135, 7, {"age": 0.5, "salt": 2.2, "weight": 0.4, "dose": -0.8}),
    "pulse": (72, 6, {"exercise": -2.5, "dose": -0.5}),
}
SHIFTED_BY_SITE = ["salt", "weight", "pressure", "pulse"]


def clinic() -> pd.DataFrame:
    rng, table = np.random.default_rng(0), pd.DataFrame()
    site = rng.integers(len(SITES), size=ROWS)
    for name, (mean, deviation, parents) in MODEL.items():
        shift = rng.normal(size=len(SITES))[site] * (name in SHIFTED_BY_SITE)
        table[name] = mean + deviation * (rng.normal(size=ROWS) + shift)
        for parent, weight in parents.items():
            table[name] += weight * (table[parent] - MODEL[parent][0])
    table = table.assign(crp=np.exp(table["crp"])).round(2)
    return table.mask(rng.random(table.shape) < 0.04).assign(site=np.array(SITES)[site])


if __name__ == "__main__":
    folder = Path(__file__).parent
    clinic().to_csv(folder / "clinic.csv", index=False)
    edges = [(parent, child) for child, (*_, parents) in MODEL.items() for parent in parents]
    truth = pd.DataFrame(edges, columns=["parent", "child"])
    truth.to_csv(folder / "clinic-truth.csv", index=False)
