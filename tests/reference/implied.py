"""Rewrites implied.csv: prices as f64, each with the volatility that gives exactly that price."""

import csv
from pathlib import Path

from mpmath import log, mp, mpf, ncdf

mp.dps = 60


def out_of_the_money(strike: mpf, vol: mpf) -> mpf:
    """On a forward of 1, for a year."""
    side, d1 = (1 if strike >= 1 else -1), -log(strike) / vol + vol / 2
    return side * (ncdf(side * d1) - strike * ncdf(side * (d1 - vol)))


def implied(strike: float, price: float, near: float) -> mpf:
    low, high = mpf(near) / 2, mpf(near) * 2
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if out_of_the_money(mpf(strike), middle) < price else (low, middle)
    return low


def main() -> None:
    with Path(__file__).with_name("implied.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["strike", "price", "vol"])
        for vol in [1e-4, 0.01, 0.2, 1.0, 4.0]:
            for deviations in [-30, -12, -4, -1, -0.01, 0, 0.3, 2, 7, 20, 35]:
                strike = float(mp.exp(deviations * vol))
                price = float(out_of_the_money(mpf(strike), mpf(vol)))
                writer.writerow([strike, price, float(implied(strike, price, vol))])


if __name__ == "__main__":
    main()
