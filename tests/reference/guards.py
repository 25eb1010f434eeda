"""Writes guards.csv beside this script. Needs mpmath.

Each formula is 0/0 where one input takes a certain value, and has no guard here. It is
differentiated at that value, at seven distances from it, and last at an ordinary point.
"""

from collections.abc import Iterator

import mpmath as m
from generate import Formula, Point, tensor, write
from mpmath import exp, log, mpf, ncdf, sqrt

DISTANCES = [0.0, 1e-12, -1e-10, 1e-8, -1e-6, 1e-4, -1e-3, 1e-2]
ORDINARY = 0.125


def annuity(coupon: mpf, y: mpf, n: mpf) -> mpf:
    return coupon * (1 - (1 + y) ** -n) / y


def mortgage(principal: mpf, rate: mpf, years: mpf) -> mpf:
    return principal / annuity(1, rate / 12, 12 * years)


def growing_annuity(r: mpf, g: mpf, n: mpf) -> mpf:
    return (1 - ((1 + g) / (1 + r)) ** n) / (r - g)


def future_value(r: mpf, t: mpf) -> mpf:
    return m.expm1(r * t) / r


def macaulay(coupon: mpf, y: mpf, n: mpf) -> mpf:
    return (1 + y) / y - (1 + y + n * (coupon - y)) / (coupon * ((1 + y) ** n - 1) + y)


def hull_white_b(a: mpf, t: mpf, T: mpf) -> mpf:
    return future_value(-a, T - t)


def vasicek(a: mpf, sigma: mpf, r: mpf, T: mpf) -> mpf:
    """A zero-coupon bond, with a long-run rate of 4%."""
    B = future_value(-a, T)
    return exp((0.04 - sigma**2 / (2 * a**2)) * (B - T) - (sigma * B) ** 2 / (4 * a) - B * r)


def ou_variance(kappa: mpf, sigma: mpf, t: mpf) -> mpf:
    return sigma**2 * future_value(-2 * kappa, t)


def nelson_siegel(slope: mpf, hump: mpf, decay: mpf, t: mpf) -> mpf:
    """A zero rate, with a level of 4%."""
    loading = future_value(-decay, t) / t
    return 0.04 + slope * loading + hump * (loading - exp(-decay * t))


def lookback(side: int, level: int, S: mpf, sigma: mpf, r: mpf, q: mpf) -> mpf:
    """A nine-month call. The level is the lowest spot so far on side -1, and a fixed strike on side 1."""
    b, T = r - q, mpf(0.75)
    w = sigma * sqrt(T)
    d1 = (log(S / level) + b * T) / w + w / 2
    image = (S / level) ** (-2 * b / sigma**2) * ncdf(side * (d1 - 2 * b * T / w))
    extra = side * sigma**2 / (2 * b) * (exp(b * T) * ncdf(side * d1) - image)
    return exp(-r * T) * (S * exp(b * T) * ncdf(d1) - level * ncdf(d1 - w) + S * extra)


def floating_lookback(S: mpf, sigma: mpf, r: mpf, q: mpf) -> mpf:
    return lookback(-1, 90, S, sigma, r, q)


def fixed_lookback(S: mpf, sigma: mpf, r: mpf, q: mpf) -> mpf:
    return lookback(1, 110, S, sigma, r, q)


def levy_asian(S: mpf, sigma: mpf, r: mpf, q: mpf) -> mpf:
    """An eighteen-month call struck at 95, on a lognormal with the first two moments of the average."""
    b, K, T = r - q, 95, mpf(1.5)
    first = S * future_value(b, T) / T
    second = 2 * (S / T) ** 2 / (b + sigma**2) * (future_value(2 * b + sigma**2, T) - future_value(b, T))
    w = sqrt(log(second / first**2))
    d1 = log(first / K) / w + w / 2
    return exp(-r * T) * (first * ncdf(d1) - K * ncdf(d1 - w))


def cev_distance(F: mpf, K: mpf, beta: mpf) -> mpf:
    return (F ** (1 - beta) - K ** (1 - beta)) / (1 - beta)


def normal_sabr(F: mpf, K: mpf, alpha: mpf, nu: mpf) -> mpf:
    """Hagan's two-year normal volatility, with a beta of 0 and a correlation of -0.3."""
    z, rho, T = nu / alpha * (F - K), mpf(-0.3), 2
    x = log((sqrt(1 - 2 * rho * z + z * z) + z - rho) / (1 - rho))
    return alpha * z / x * (1 + (2 - 3 * rho**2) * nu**2 * T / 24)


def log_mean(a: mpf, b: mpf) -> mpf:
    return (a - b) / log(a / b)


def crra(wealth: mpf, gamma: mpf) -> mpf:
    return (wealth ** (1 - gamma) - 1) / (1 - gamma)


def protection_leg(r: mpf, hazard: mpf, recovery: mpf, T: mpf) -> mpf:
    return (1 - recovery) * hazard * future_value(-r - hazard, T)


def heston_variance(v0: mpf, kappa: mpf, theta: mpf, T: mpf) -> mpf:
    return theta + (v0 - theta) * future_value(-kappa, T) / T


def sinc(u: mpf, width: mpf) -> mpf:
    """A payoff coefficient of the Fourier-cosine method."""
    return m.sin(u * width) / u


def extreme_value(shape: mpf, x: mpf, scale: mpf) -> mpf:
    return exp(-((1 + shape * x / scale) ** (-1 / shape)))


def cir_level(sigma: mpf, kappa: mpf, T: mpf) -> mpf:
    """The factor of a bond of Cox, Ingersoll and Ross that has no short rate in it, for a mean of 4%."""
    h = sqrt(kappa**2 + 2 * sigma**2)
    base = 2 * h * exp((kappa + h) * T / 2) / ((kappa + h) * m.expm1(h * T) + 2 * h)
    return base ** (2 * kappa * mpf(0.04) / sigma**2)


def cube_root_slope(growth: mpf, t: mpf) -> mpf:
    return (m.cbrt(1 + growth * t) - 1) / growth


# Each formula, the input that moves, and the singular point.
FORMULAS: list[tuple[Formula, str, Point]] = [
    (annuity, "y", dict(coupon=5.0, y=0.0, n=10.0)),
    (mortgage, "rate", dict(principal=250000.0, rate=0.0, years=25.0)),
    (growing_annuity, "g", dict(r=0.05, g=0.05, n=20.0)),
    (future_value, "r", dict(r=0.0, t=7.5)),
    (macaulay, "y", dict(coupon=0.04, y=0.0, n=12.0)),
    (hull_white_b, "a", dict(a=0.0, t=1.5, T=6.0)),
    (vasicek, "a", dict(a=0.0, sigma=0.012, r=0.03, T=5.0)),
    (ou_variance, "kappa", dict(kappa=0.0, sigma=0.3, t=2.0)),
    (nelson_siegel, "t", dict(slope=-0.02, hump=0.015, decay=0.6, t=0.0)),
    (floating_lookback, "q", dict(S=100.0, sigma=0.25, r=0.03, q=0.03)),
    (fixed_lookback, "r", dict(S=100.0, sigma=0.3, r=0.02, q=0.02)),
    (levy_asian, "r", dict(S=100.0, sigma=0.2, r=0.04, q=0.04)),
    (cev_distance, "beta", dict(F=105.0, K=80.0, beta=1.0)),
    (normal_sabr, "K", dict(F=0.03, K=0.03, alpha=0.009, nu=0.4)),
    (log_mean, "b", dict(a=1.7, b=1.7)),
    (crra, "gamma", dict(wealth=2.5, gamma=1.0)),
    (protection_leg, "r", dict(r=-0.006, hazard=0.006, recovery=0.4, T=5.0)),
    (heston_variance, "kappa", dict(v0=0.04, kappa=0.0, theta=0.07, T=2.0)),
    (sinc, "u", dict(u=0.0, width=2.4)),
    (extreme_value, "shape", dict(shape=0.0, x=1.3, scale=0.8)),
    (cir_level, "sigma", dict(sigma=0.0, kappa=0.8, T=3.0)),
    (cube_root_slope, "growth", dict(growth=0.0, t=2.0)),
]


def limit(f: Formula, position: int) -> Formula:
    """`f` a step aside that no f64 can show, with the digits to lose that step's cube."""

    def aside(*x: mpf) -> mpf:
        with m.extradps(400):
            return f(*x[:position], x[position] + mpf(2) ** -270, *x[position + 1 :])

    return aside


def guards() -> Iterator[list[str]]:
    for f, moving, singular in FORMULAS:
        smooth = limit(f, list(singular).index(moving))
        for distance in [*DISTANCES, ORDINARY]:
            point = {**singular, moving: singular[moving] + distance}
            yield from tensor(f.__name__, smooth, point, list(point), 3, zero=1e-55)


if __name__ == "__main__":
    write("guards.csv", guards())
