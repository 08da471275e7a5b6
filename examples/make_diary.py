"""Writes diary.csv: simulated diaries of 30 people over 60 days, with some days missing."""

from pathlib import Path

import numpy as np
import pandas as pd

PEOPLE, DAYS, WARM_UP = 30, 60, 20


def diaries() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    stress, sleep, pain, steps = rng.standard_normal((4, WARM_UP + DAYS, PEOPLE))
    for day in range(2, WARM_UP + DAYS):
        stress[day] += 0.6 * stress[day - 1]
        sleep[day] -= 0.5 * stress[day]
        pain[day] += 0.4 * pain[day - 1] - 0.4 * sleep[day - 1]
        steps[day] -= 0.3 * pain[day - 2]
    usual = rng.standard_normal((4, PEOPLE))
    dates = pd.date_range("2024-03-01", periods=DAYS).strftime("%Y-%m-%d")
    table = pd.DataFrame(
        {
            "person": np.tile([f"p{k + 1}" for k in range(PEOPLE)], DAYS),
            "date": np.repeat(dates, PEOPLE),
            "stress": (50 + 8 * (stress + usual[0]))[WARM_UP:].ravel().round(1),
            "sleep": (7 + 0.5 * (sleep + usual[1]))[WARM_UP:].ravel().round(2),
            "pain": (40 + 6 * (pain + usual[2]))[WARM_UP:].ravel().round(1),
            "steps": (8000 + 1200 * (steps + usual[3]))[WARM_UP:].ravel().astype(int),
        }
    )
    return table[rng.random(len(table)) > 0.05].reset_index(drop=True)


if __name__ == "__main__":
    diaries().to_csv(Path(__file__).with_name("diary.csv"), index=False)
