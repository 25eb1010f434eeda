"""Writes erfcx.csv, bivariate.csv and ternary.csv beside this script. Needs mpmath.

The first two have values across the whole range. The last has derivatives, in the form and with the
rules of extremes.py.
"""

import csv
import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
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


def bivariate_norm_cdf(x: mpf, y: mpf, rho: mpf) -> mpf:
    """The density of X times the chance of Y given X, integrated. The library integrates over rho instead."""
    x, y = min(x, y), max(x, y)
    if abs(rho) == 1:
        return m.ncdf(x) if rho == 1 else max(m.ncdf(x) - m.ncdf(-y), 0)
    s = m.sqrt(1 - rho * rho)

    def f(t: mpf) -> mpf:
        return m.npdf(t) * m.ncdf((y - rho * t) / s)

    # Pieces that grow away from each place where the integrand can turn sharply.
    turns = [(x, s * s / 64), (rho * y, s), (y / rho if rho else 0, s), (0, 1)]
    cuts = {centre + side * step * 3**k for centre, step in turns for side in (-1, 1) for k in range(50)}
    cuts = [x - 20, *sorted(t for t in cuts if x - 20 < t < x), x]
    peak = max(map(f, cuts))
    pieces = [(a, b) for a, b in itertools.pairwise(cuts) if max(f(a), f(b)) > peak * m.eps]
    return peak * m.fsum(m.quad(lambda t: f(t) / peak, piece, method="gauss-legendre") for piece in pieces)


def bivariate_rows(count: int) -> Iterator[list[float]]:
    """The centre and the tails, beside both diagonals, and with correlations up to the ends."""
    draw = random.Random(1)
    for _ in range(count):
        reach = draw.choice([0.01, 1, 3, 3, 8, 30])
        x, y = (draw.uniform(-reach, min(reach, 8)) for _ in range(2))
        side, near = draw.choice([-1, 1]), 10 ** draw.uniform(-16, 0)
        y = draw.choice([y, y, y, side * x, side * x + near, side * x - near])
        rho = draw.choice([draw.uniform(-1, 1)] * 4 + [side * (1 - 10 ** -draw.uniform(0, k)) for k in (3, 16)])
        rho = draw.choice([rho] * 12 + [-rho, near * side, float(side)])
        yield [x, y, rho, float(bivariate_norm_cdf(mpf(x), mpf(y), mpf(rho)))]


SMOOTH = [
    (0.3, -1.2, 0.45),
    (1.7, 0.6, -0.8),
    (-0.4, 0.9, 0.0),
    (-6.0, -7.5, 0.3),
    (-4.0, -3.0, -0.6),
    (0.7, 0.7001, 0.99999999),
    (1.3, -1.302, -0.999999),
    (9.0, -2.3, 0.2),
]
# Nothing changes with an infinite limit, nor with a correlation that is at an end, off the diagonal.
FLAT = [
    *((x, 0.6, rho) for x in (m.inf, -m.inf) for rho in (0.0, -0.7, 1.0)),
    (-1.3, m.inf, 0.4),
    (-1.3, -m.inf, 0.4),
    *((x, y, rho) for x in (m.inf, -m.inf) for y, rho in ((m.inf, 1.0), (-m.inf, 0.5))),
    *((x, y, rho) for x, y in ((0.3, 1.2), (0.3, -1.2)) for rho in (1.0, -1.0)),
    (1e300, 0.6, 0.5),
    (0.6, -1e300, 0.0),
]
SINGULAR = [(0.3, 0.3, 1.0), (0.3, -0.3, -1.0), (0.3, 0.5, 1.5), (m.inf, 0.5, -1.5)]


def ternary_rows(order: int) -> Iterator[list[str | float]]:
    names = ["x", "y", "rho"]
    for point in SMOOTH + FLAT + SINGULAR:
        at = " ".join(f"{name}={float(x)!r}" for name, x in zip(names, point))
        for n in range(int(point in SINGULAR), order + 1):
            for index in itertools.combinations_with_replacement(names, n):
                row, counts = ["bivariate_norm_cdf", at, " ".join(index)], [index.count(name) for name in names]
                if point in SINGULAR:
                    yield [*row, "nan", "not_finite"]
                elif point in FLAT:
                    yield [*row, float(flat_derivative(point, counts)), "exact"]
                else:
                    yield [*row, float(smooth_derivative(point, counts)), "exact"]


def density(x: mpf, y: mpf, rho: mpf) -> mpf:
    return m.exp(-(x * x - 2 * rho * x * y + y * y) / (2 - 2 * rho * rho)) / (2 * m.pi * m.sqrt(1 - rho * rho))


def slope(x: mpf, y: mpf, rho: mpf) -> mpf:
    return m.npdf(x) * m.ncdf((y - rho * x) / m.sqrt(1 - rho * rho))


def smooth_derivative(point: tuple[float, ...], counts: list[int]) -> mpf:
    """A difference of the integral at order 1. Above it, where that takes too long, one of a slope's closed form."""
    at = [mpf(x) for x in point]
    if sum(counts) <= 1:
        with m.workdps(70):
            moved = [x + count * mpf(10) ** -27 for x, count in zip(at, counts)]
            value = bivariate_norm_cdf(*at)
            return (bivariate_norm_cdf(*moved) - value) * 10**27 if any(counts) else value
    first = max(k for k in range(3) if counts[k])
    f = [slope, lambda x, y, rho: slope(y, x, rho), density][first]
    return m.diff(f, at, [count - (k == first) for k, count in enumerate(counts)])


def flat_derivative(point: tuple[float, ...], counts: list[int]) -> mpf:
    """Around these points, the function is its closed form at a correlation of 1 or -1."""
    if counts[2] or any(count and abs(x) > 100 for x, count in zip(point, counts)) or min(point) < -100:
        return mpf(0)
    rho = -1 if point[2] == -1 else 1
    near = [mpf(min(x, 100)) for x in point[:2]]
    return m.chop(m.diff(lambda x, y: bivariate_norm_cdf(x, y, rho), near, counts[:2]), 1e-30)


def write(name: str, headings: list[str], rows: Iterable[Sequence[str | float]]) -> None:
    with open(Path(__file__).with_name(name), "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([headings, *rows])


if __name__ == "__main__":
    write("erfcx.csv", ["order", "x", "value"], erfcx_rows())
    write("bivariate.csv", ["x", "y", "rho", "value"], bivariate_rows(600))
    write("ternary.csv", ["function", "point", "derivative", "value", "rule"], ternary_rows(4))
