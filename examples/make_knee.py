"""Write knee.csv, the simulated study of docs/own-data.md, and print the true effect."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

ROWS, CLINICS = 1500, 24
EDGES = [
    ("smoker", "bmi"),
    ("age", "pain"),
    ("bmi", "pain"),
    ("pain", "therapy"),
    ("pain", "steps"),
    ("therapy", "steps"),
    ("smoker", "recovered"),
    ("steps", "recovered"),
]


def patients(rows: int = ROWS, is_supervised: bool | None = None) -> pd.DataFrame:
    """After knee surgery. `is_supervised` gives everyone one therapy, as an experiment would."""
    rng = np.random.default_rng(0)
    shifts = rng.normal(size=(2, CLINICS))
    clinic = rng.integers(CLINICS, size=rows)
    age = rng.normal(62, 9, rows)
    smoker = rng.choice(["never", "former", "current"], rows, p=[0.5, 0.3, 0.2])
    bmi = rng.normal(28, 3.5, rows) + 2 * (smoker == "former") - 2 * (smoker == "current")
    pain = rng.normal(4.3, 0.9, rows) + 0.05 * (age - 62) + 0.4 * shifts[0, clinic]
    pain += 2.5 * np.tanh(((bmi - 26) / 8) ** 2)  # least at a BMI of 26
    supervised = rng.random(rows) < expit(0.9 * (pain - 5))  # those in pain get more help
    if is_supervised is not None:
        supervised[:] = is_supervised
    steps = rng.normal(6000, 1100, rows) + 1200 * supervised - 800 * (pain - 5)
    steps += 400 * shifts[1, clinic]
    recovered = rng.random(rows) < expit((steps - 6300) / 1400 - 1.2 * (smoker == "current"))
    columns = {
        "clinic": [f"clinic {chr(ord('A') + k)}" for k in clinic],
        "age": age.round().astype(int),
        "smoker": smoker,
        "bmi": np.where(rng.random(rows) < 0.04, np.nan, bmi.round(1)),
        "pain": pain.round(1),
        "therapy": np.where(supervised, "supervised", "home"),
        "steps": steps.round().astype(int),
        "recovered": np.where(recovered, "yes", "no"),
    }
    return pd.DataFrame(columns)


def true_effect() -> float:
    """The share who recover if all are supervised, less that if none are."""
    risks = [(patients(200_000, x)["recovered"] == "yes").mean() for x in (True, False)]
    return float(risks[0] - risks[1])


if __name__ == "__main__":
    patients().to_csv(Path(__file__).with_name("knee.csv"), index=False)
    print(f"Supervised therapy raises the chance of recovery by {true_effect():.2f}")
