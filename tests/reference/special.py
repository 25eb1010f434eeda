"""Writes erfcx.csv beside this script: values across the whole range. Needs mpmath."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

import mpmath as m
from mpmath import mpf

m.mp.dps = 40


def erfcx_derivative(n: int, x: mpf) -> mpf:
    """As a Hermite function of negative degree."""
    return (-2) ** n * m.factorial(n) * 2 / m.sqrt(m.pi) * m.hermite(-n - 1, x)


def erfcx_rows() -> Iterator[list[float]]:
    for n in [1, 2, 3, 5, 7, 12, 20]:
        spread = [((i + n) * 0.6180339887498949) % 1 for i in range(1, 25)]
        switch = 2.5 / (2 * n) ** 0.5
        ends = [-24.0, -1e-9, 0.0, 1e-9, 0.999 * switch, 1.001 * switch, 30.0, 1e4, 0.9e9, 1.1e9, 1e13]
        for x in sorted(ends + [5 * u - 1 for u in spread[:16]] + [40 * u - 10 for u in spread[16:]]):
            yield [n, x, float(erfcx_derivative(n, mpf(x)))]


def write(name: str, headings: list[str], rows: Iterable[list[float]]) -> None:
    with open(Path(__file__).with_name(name), "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([headings, *rows])


if __name__ == "__main__":
    write("erfcx.csv", ["order", "x", "value"], erfcx_rows())
