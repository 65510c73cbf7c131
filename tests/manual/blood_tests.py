"""Makes the tutorial's synthetic log: python tests/manual/blood_tests.py

It uses numpy and Lindley's recursion, not procsim, so the tutorial's check of the model against
the log is a real one.
"""

import heapq
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from openpyxl import Workbook

PER_HOUR = {7: 22, 8: 30, 9: 25, 10: 15, 11: 11, 12: 10, 13: 9, 14: 7}
NURSES = 3


def visits(day, rng):
    free_at = [0.0] * NURSES
    for hour, rate in PER_HOUR.items():
        for came in np.sort(rng.uniform(60 * hour, 60 * hour + 60, rng.poisson(rate))):
            began, minutes = max(came, heapq.heappop(free_at)), rng.gamma(5, 1.5)
            heapq.heappush(free_at, began + minutes)
            yield day + timedelta(seconds=round(60 * came)), round(began - came), round(minutes, 1)


if __name__ == "__main__":
    book, rng = Workbook(), np.random.default_rng(1)
    rows = [["Blood tests, March 2026 (synthetic data)"], []]
    rows.append(["Arrived", "Wait (min)", "With nurse (min)"])
    for day in (datetime(2026, 3, number) for number in range(2, 28)):
        if day.weekday() < 5:
            rows += visits(day, rng)
    for row in rows:
        book.active.append(row)
    for column in "ABC":
        book.active.column_dimensions[column].width = 20
    book.save(Path(__file__).resolve().parents[2] / "docs" / "data" / "blood_tests.xlsx")
