"""Writes extremes.csv, operators.csv, divisors.csv and scales.csv beside this script. Needs mpmath.

They hold each primitive, and some short formulas, at zero, at negative, tiny and huge arguments and
at the ends of their domains. Each derivative is a one-sided difference in arbitrary precision, taken
at two steps to see whether it has a limit. Each row has a rule:

exact                the function is smooth there, and nothing up to this order overflows
exact_or_not_finite  the derivative exists, at least from one side
not_finite           it does not, or it is beyond the range of f64
"""

import csv
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import mpmath as m
from mpmath import mpf

Formula = Callable[..., mpf]
Point = tuple[float, ...]

LARGEST = mpf(1.7976931348623157e308)
NEGLIGIBLE = mpf(10) ** -330


def signed(*sizes: float) -> list[float]:
    return [sign * size for size in sizes for sign in (1.0, -1.0)]


def norm_inv(p: mpf) -> mpf:
    if not 0 < p < 1:
        return m.nan
    if p > 0.5:
        return -norm_inv(1 - p)
    x = -m.sqrt(-2 * m.log(2 * p))
    for _ in range(60):
        cdf = m.ncdf(x)
        step = m.log(cdf / p) * cdf / m.npdf(x)
        x -= step
        if abs(step) < m.sqrt(m.eps) * 1e-10:
            break
    return x


def erfcx(x: mpf) -> mpf:
    return m.exp(x * x) * m.erfc(x) if x < 100 else m.hyperu(0.5, 0.5, x * x) / m.sqrt(m.pi)


def power(x: mpf, y: mpf) -> mpf:
    return m.nan if x == 0 and y < 0 else x**y


def angle(x: mpf, y: mpf) -> mpf:
    return m.atan2(x, y) if x or y else m.nan


ANYWHERE = [0.0, *signed(1e-300, 1e-160, 1e-80, 1e-9, 1.0, 1e9, 1e80, 1e110, 1e160, 1e300, 1.7e308)]
NEAR_ONE = signed(1 - 2.0**-53, 1 - 1e-9, 1 + 2.0**-52, 1 + 1e-9)
GROWING = [0.0, *signed(1e-300, 1e-9, 21.0, 40.0, 200.0, 360.0, 700.0, 709.5, 710.3, 740.0, 1023.9, 1024.2, 1e9)]
TAILS = [0.0, *signed(1e-300, 1e-9, 9.0, 26.0, 27.0, 37.0, 38.0, 40.0, 1e9, 1e110, 1e160, 1.7e308)]
POLES = [0.0, -1.0, -3.0, 1.0, 2.0, -0.5, -2.5, -3 + 1e-9, -20.25, -150.5, 150.0, 171.0, 172.0, *signed(1e-9, 1e-70)]
CHANCES = [0.0, 1.0, -0.1, 1.1, 0.5, 0.5 + 1e-12, 1e-300, 1e-160, 1e-70, 1e-20, 1 - 2.0**-53, 1 - 1e-9]
SIZES = [0.0, 1e-200, -3e-110, 2e-9, -2.0, 3.0, 7e110, -2e200, 1e300]
# Unequal in size, since some derivatives cross zero on the diagonal, where no error is relative.
PAIRS = [(x, 1.25 * y) for x, y in itertools.product(SIZES, SIZES)]
POWERS = list(itertools.product([0.0, -2.0, 1.0, 1e-200, 1e-9, 3e100, 1e200], [0.0, 1.0, 2.0, -1.0, 0.5, 2.5, 1e-20]))

UNARY: dict[str, tuple[Formula, list[float]]] = {
    "recip": (lambda x: 1 / x, ANYWHERE),
    "sqrt": (m.sqrt, ANYWHERE),
    "cbrt": (lambda x: m.sign(x) * m.cbrt(abs(x)), ANYWHERE),
    "exp": (m.exp, GROWING),
    "exp2": (lambda x: 2**x, GROWING),
    "exp_m1": (m.expm1, GROWING),
    "ln": (m.log, ANYWHERE),
    "ln_1p": (m.log1p, ANYWHERE + NEAR_ONE),
    "log2": (lambda x: m.log(x, 2), ANYWHERE),
    "log10": (m.log10, ANYWHERE),
    "sin": (m.sin, [*ANYWHERE, math.pi]),
    "cos": (m.cos, [*ANYWHERE, math.pi / 2]),
    "tan": (m.tan, [*ANYWHERE, math.pi, math.pi / 2]),
    "asin": (m.asin, ANYWHERE[:13] + NEAR_ONE),
    "acos": (m.acos, ANYWHERE[:13] + NEAR_ONE),
    "atan": (m.atan, [x * 1.05 for x in ANYWHERE]),
    "sinh": (m.sinh, GROWING),
    "cosh": (m.cosh, GROWING),
    "tanh": (m.tanh, GROWING),
    "asinh": (m.asinh, ANYWHERE),
    "acosh": (m.acosh, ANYWHERE + NEAR_ONE),
    "atanh": (m.atanh, ANYWHERE[:13] + NEAR_ONE),
    "erf": (m.erf, TAILS),
    "erfc": (lambda x: m.erfc(min(x, 100)), TAILS),
    "erfcx": (erfcx, [0.0, *signed(1e-300, 1e-9, 9.0, 26.0, 27.0), 1e9, 1e50, 1e80, 1e110, 1e160, 1.7e308]),
    "norm_pdf": (m.npdf, TAILS),
    "norm_cdf": (lambda x: m.ncdf(max(min(x, 100), -100)), TAILS),
    "norm_inv": (norm_inv, CHANCES),
    "ln_gamma": (lambda x: m.loggamma(x).real, [*POLES, 1e9, 1e110, 1e300, -1e9 - 0.25]),
    "gamma": (m.gamma, POLES),
}
BINARY: dict[str, tuple[Formula, list[Point]]] = {
    "powf": (power, POWERS),
    "atan2": (angle, PAIRS),
    "hypot": (m.hypot, PAIRS),
}
FAR = [(x,) for x in signed(100.0, 300.0, 360.0, 400.0, 700.0)]

# A huge divisor hides behind an ordinary result.
DIVISORS: dict[str, tuple[Formula, list[Point]]] = {
    "log_logistic": (lambda x: m.log(1 / (1 + m.exp(x))) - x * x, FAR),
    "root_of_logistic": (lambda x: m.sqrt((1 + m.exp(x)) ** -1), FAR),
    "root_of_share": (lambda x, y: m.sqrt(1 / (x + m.exp(y))), [(1.0, 400.0), (2.0, 450.0)]),
    "log_softmax": (lambda x, y: m.log(m.exp(x) / (m.exp(x) + m.exp(y))), [(1.0, 400.0), (-300.0, 300.0)]),
    "log_of_decay": (lambda x: m.log(m.exp(x) ** -1.5), [(100.0,), (300.0,), (400.0,)]),
}
OPERATORS: dict[str, tuple[Formula, list[Point]]] = {
    "quotient": (lambda x, y: x / y, [(x, y) for x, y in PAIRS if y]),
    "product": (lambda x, y: x * y, PAIRS[::4]),
    "logarithm": (m.log, list(itertools.product([0.0, 1e-200, 1.0, 3.0, 1e200], [1e-100, 0.5, 1.0, 1e110]))),
    "cube": (lambda x: x**3, [(x,) for x in ANYWHERE]),
    "inverse_square": (lambda x: x**-2, [(x,) for x in ANYWHERE]),
    "high_power": (lambda x: x**41, [(x,) for x in [0.0, *signed(1e-9, 1e-7, 1.5, 1e7, 3.5e7)]]),
}
# Their intermediates are in range, but the powers of those are not.
SCALED: dict[str, tuple[Formula, list[Point]]] = {
    "log_of_power": (lambda x: m.log(x**4), [(x,) for x in [1e-70, 1e-40, 1e-20, 1e20, 1e30, 1e40, 1e50, 1e70]]),
    "norm": (lambda x, y: m.sqrt(x * x + y * y), [(3 * s, 4 * s) for s in [1e-140, 1e-70, 1e70, 1e100, 1e140]]),
    "saturation": (lambda x, y: x * x * x / (x * x + y), [(s, 2 * s * s) for s in [1e-90, 1e-50, 1e45, 1e60, 1e90]]),
    "log_of_erfcx": (lambda x: m.log(erfcx(x)), [(x,) for x in [1e20, 1e65, 1e90, 1e120]]),
}

# A true zero meets a power that overflows, which run-time numbers report as NaN.
ZERO_TIMES_HUGE = [("powf", (1e-200, 0.0)), ("logarithm", (1.0, 1e-100))]


@functools.cache
def at(f: Formula, point: Point, offsets: tuple[int, ...], digits: int, order: int) -> mpf | None:
    """The value so many steps from the point; None where there is none."""
    try:
        value = f(*(mpf(x) + k * step(x, digits) for x, k in zip(point, offsets)))
    except (ZeroDivisionError, ValueError):
        return None
    return value if isinstance(value, mpf) and m.isfinite(value) else None


def step(x: float, digits: int) -> mpf:
    """At zero it must be small beside any other coordinate."""
    return mpf(2) ** (min(math.frexp(x)[1], 0) - 4 * digits if x else -700 - 4 * digits)


def difference(f: Formula, point: Point, counts: tuple[int, ...], side: int, digits: int, order: int) -> mpf | None:
    total = mpf(0)
    for offsets in itertools.product(*(range(count + 1) for count in counts)):
        value = at(f, point, tuple(side * k for k in offsets), digits, order)
        if value is None:
            return None
        total += value * math.prod(math.comb(n, k) * (-1) ** (n - k) for n, k in zip(counts, offsets))
    return total / m.fprod((side * step(x, digits)) ** n for x, n in zip(point, counts))


def limit(f: Formula, point: Point, counts: tuple[int, ...], side: int, order: int) -> mpf | None:
    coarse, fine = (difference(f, point, counts, side, digits, order) for digits in (40, 50))
    if coarse is None or fine is None:
        return None
    if abs(fine) < NEGLIGIBLE or abs(fine) < abs(coarse) / 10:
        return mpf(0)
    return fine if abs(fine - coarse) < 1e-20 * abs(fine) else None


def rows(name: str, f: Formula, point: Point, order: int) -> Iterator[list[str]]:
    names = "xy"[: len(point)]
    text = " ".join(f"{n}={x!r}" for n, x in zip(names, point))
    # Enough that rounding leaves every quotient within NEGLIGIBLE.
    m.mp.prec = 4400 + order * int(-m.log(min(step(x, 50) for x in point), 2))
    value = at(f, point, (0,) * len(point), 50, order)
    is_tame = value is not None and abs(value) < LARGEST and (name, point) not in ZERO_TIMES_HUGE
    for n in range(1, order + 1):
        found = []
        for inputs in itertools.combinations_with_replacement(names, n):
            counts = tuple(inputs.count(name) for name in names)
            above, below = (limit(f, point, counts, side, order) for side in (1, -1))
            is_smooth = above is not None and below is not None and abs(above - below) <= 1e-20 * abs(above)
            is_tame = is_tame and is_smooth and abs(above) < 1e300
            found.append((" ".join(inputs), below if above is None else above))
        for inputs, derivative in found:
            if derivative is None or abs(derivative) > LARGEST:
                yield [name, text, inputs, "nan", "not_finite"]
            else:
                yield [name, text, inputs, repr(float(derivative)), "exact" if is_tame else "exact_or_not_finite"]


def write(name: str, formulas: Iterable[tuple[str, tuple[Formula, list[Point]]]], order: int = 0) -> None:
    with open(Path(__file__).with_name(name), "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["function", "point", "derivative", "value", "rule"])
        for function, (f, points) in formulas:
            for point in points:
                writer.writerows(rows(function, f, point, order or (4 if len(point) == 1 else 3)))


if __name__ == "__main__":
    write("divisors.csv", DIVISORS.items(), order=1)
    write("operators.csv", OPERATORS.items())
    write("scales.csv", SCALED.items())
    unary = [(name, (f, [(x,) for x in points])) for name, (f, points) in UNARY.items()]
    write("extremes.csv", [*BINARY.items(), *unary])
