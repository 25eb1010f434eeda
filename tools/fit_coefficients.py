"""Regenerate both `coefficients.rs` files of adhoc-core. Needs mpmath and rustfmt: python tools/fit_coefficients.py"""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from minimax import Fit, Sample, chebyshev_nodes, fit, geometric_nodes
from mpmath import atanh, bernoulli, digamma, erf, erfc, erfinv, exp, factorial, findroot, log, mp, mpf, ncdf, pi, sqrt

SOURCE = Path(__file__).resolve().parent.parent / "adhoc-core" / "src"

# Where x^2 / 2 and x^2 are 1087 ln 2: the vector Gaussian's power of two is exactly zero there.
NORMAL_LIMIT = 38.82
ERFC_LIMIT = 27.45
ERFCX_LIMIT = 1e9
ERF_SERIES_LIMIT = 0.75
QUANTILE_TAIL = 0.025

NORMAL_PEAK = float(1 / sqrt(2 * pi))
ERFC_PEAK = float(1 / sqrt(pi))
SQRT_TAU = float(sqrt(2 * pi))
DIGAMMA_ROOT = findroot(digamma, 1.46)


def exp_remainder(r: mpf) -> Sample:
    return Sample(r, (exp(r) - 1 - r) / r**2, r**2 / exp(r))


def ln_remainder(z: mpf) -> Sample:
    ratio = 2 * atanh(sqrt(z)) / sqrt(z)
    return Sample(z, (ratio - 2) / z, z / ratio)


def extended_ln_remainder(z: mpf) -> Sample:
    ratio = 2 * atanh(sqrt(z)) / sqrt(z)
    return Sample(z, (ratio - 2 - 2 * z / 3) / z**2, z**2 / ratio)


def normal_excess(a: mpf) -> Sample:
    mills = ncdf(-a) / (NORMAL_PEAK * exp(-a * a / 2))
    return Sample(a, 1 / mills - a, mills)


def erfc_excess(a: mpf) -> Sample:
    mills = erfc(a) / (ERFC_PEAK * exp(-a * a))
    return Sample(a, 1 / mills - a, mills)


def erfcx_excess(a: mpf) -> Sample:
    excess = 1 / (sqrt(pi) * exp(a * a) * erfc(a)) - a
    return Sample(a, excess, 1 / excess)


def erf_series(z: mpf) -> Sample:
    ratio = erf(sqrt(z)) / sqrt(z)
    return Sample(z, ratio - 1, 1 / ratio)


def central_quantile(w: mpf) -> Sample:
    q = sqrt(0.25 - w)
    ratio = sqrt(2) * erfinv(2 * q) / q
    return Sample(w, (ratio - sqrt(2 * pi)) / q**2, q**2 / ratio)


def tail_quantile(t: mpf) -> Sample:
    x = findroot(lambda x: log(ncdf(-x)) + t * t / 2, t)
    return Sample(t, t - x, 1 / x)


def digamma_slope(u: mpf) -> Sample:
    slope = digamma(1 + u) / (1 + u - DIGAMMA_ROOT)
    return Sample(u, slope, 1 / slope)


def half_line(limit: float) -> list[mpf]:
    return [x - 2 for x in geometric_nodes(mpf(2), mpf(limit) + 2)]


def constant(name: str, doc: str, value: mpf) -> str:
    return f"/// {doc}\npub(crate) const {name}: f64 = {float(value)!r};\n"


def array(name: str, doc: str, values: list[float]) -> str:
    return f"/// {doc}\npub(crate) const {name}: [f64; {len(values)}] = {values!r};\n"


def fitted(name: str, formula: str, result: Fit) -> str:
    """A polynomial as an array; a rational function as a pair of them."""
    print(f"{name}: {result.error:.1e}")
    doc = f"`{formula}`.\n/// The fit adds a relative error of {result.error:.1e}."
    p, q = result.numerator, result.denominator
    if len(q) == 1:
        return array(name, doc, p)
    assert min(q) > 0, f"{name} may have a pole"
    return f"/// {doc}\npub(crate) const {name}: ([f64; {len(p)}], [f64; {len(q)}]) = ({p!r}, {q!r});\n"


def shared() -> Iterator[str]:
    """What the scalar functions use, and the vector ones with them."""
    yield constant("NORMAL_PEAK", "`1 / sqrt(2 pi)`.", NORMAL_PEAK)
    yield constant("NORMAL_LIMIT", "Beyond this, `exp(-a^2 / 2)` rounds to zero.", NORMAL_LIMIT)
    yield fitted(
        "NORMAL_EXCESS",
        "norm_cdf(-a) = norm_pdf(a) / (a + P(a) / Q(a))",
        fit(normal_excess, half_line(NORMAL_LIMIT), (8, 9), at_zero=2 * NORMAL_PEAK),
    )
    yield constant("SQRT_TAU", "`sqrt(2 pi)`.", SQRT_TAU)
    yield constant("QUANTILE_TAIL", "The probability below which `norm_inv` uses its tail formula.", QUANTILE_TAIL)
    edge = mpf(QUANTILE_TAIL)
    yield fitted(
        "CENTRAL_QUANTILE",
        "norm_inv(p) = q (sqrt(2 pi) + q^2 P(w) / Q(w)), q = p - 1/2, w = p (1 - p)",
        fit(central_quantile, geometric_nodes(edge * (1 - edge), mpf(0.25)), (8, 9)),
    )
    yield fitted(
        "TAIL_QUANTILE",
        "norm_inv(p) = P(t) / Q(t) - t, t = sqrt(-2 ln p)",
        fit(tail_quantile, geometric_nodes(sqrt(-2 * log(edge)), mpf(NORMAL_LIMIT)), (9, 9)),
    )
    yield constant("DIGAMMA_ROOT", "The positive zero of the digamma function.", DIGAMMA_ROOT)
    yield constant("DIGAMMA_ROOT_LOW", "What rounding took from `DIGAMMA_ROOT`.", DIGAMMA_ROOT - float(DIGAMMA_ROOT))
    yield fitted(
        "DIGAMMA_SLOPE",
        "digamma(x) = (x - root) P(x - 1) / Q(x - 1), 1 <= x <= 2",
        fit(digamma_slope, chebyshev_nodes(mpf(0), mpf(1)), (6, 6)),
    )
    yield array(
        "EULER_MACLAURIN",
        "`B(2k) / (2k)!` from k = 1, where B are the Bernoulli numbers.",
        [float(bernoulli(2 * k) / factorial(2 * k)) for k in range(1, 11)],
    )
    yield constant("ERFC_LIMIT", "Beyond this, `exp(-a^2)` rounds to zero.", ERFC_LIMIT)
    yield constant("ERFC_PEAK", "`1 / sqrt(pi)`.", ERFC_PEAK)
    yield constant("ERFCX_LIMIT", "Beyond this, `ERFCX_EXCESS` is `1 / (2 a)` to rounding.", ERFCX_LIMIT)
    # The powers of nodes that span the whole half line need the digits.
    with mp.workdps(300):
        nodes = [4 * u / (1 - u) for u in chebyshev_nodes(mpf(0), mpf(1))]
        excess = fit(erfcx_excess, nodes, (10, 11), at_zero=ERFC_PEAK)
    yield fitted("ERFCX_EXCESS", "P(a) / Q(a) = 1 / (sqrt(pi) erfcx(a)) - a", excess)
    nodes, weights = mp.gauss_quadrature(20, "legendre01")
    yield array("LEGENDRE_NODES", "Those of Gauss-Legendre quadrature on `[0, 1]`.", [float(x) for x in nodes])
    yield array("LEGENDRE_WEIGHTS", "Their weights.", [float(w) for w in weights])


def vector_only() -> Iterator[str]:
    """What the scalar functions leave to `std` and `libm`."""
    ln_2_high = mpf(int(log(2) * 2**40)) / 2**40
    yield constant("LN_2_HIGH", "`ln 2` cut to 40 bits, so that its product with an exponent is exact.", ln_2_high)
    yield constant("LN_2_LOW", "`ln 2 - LN_2_HIGH`, which is positive.", log(2) - ln_2_high)
    reach = log(2) / 2 + 1e-6
    yield fitted(
        "EXP_REMAINDER",
        "exp(r) = 1 + r + r^2 P(r), |r| <= ln(2) / 2",
        fit(exp_remainder, chebyshev_nodes(-reach, reach), (9, 0)),
    )
    squares = chebyshev_nodes(mpf(0), (3 - 2 * sqrt(2)) ** 2)
    yield fitted("LN_REMAINDER", "2 atanh(s) = 2 s + s^3 P(s^2), |s| <= 3 - sqrt 8", fit(ln_remainder, squares, (6, 0)))
    yield constant("TWO_THIRDS_LOW", "What rounding takes from `2.0 / 3.0`.", mpf(2) / 3 - 2 / 3)
    yield fitted(
        "EXTENDED_LN_REMAINDER",
        "2 atanh(s) = 2 s + 2 s^3 / 3 + s^5 P(s^2), |s| <= 3 - sqrt 8",
        fit(extended_ln_remainder, squares, (6, 0)),
    )
    yield fitted(
        "ERFC_EXCESS",
        "erfc(a) = exp(-a^2) / sqrt(pi) / (a + P(a) / Q(a))",
        fit(erfc_excess, half_line(ERFC_LIMIT), (8, 9), at_zero=ERFC_PEAK),
    )
    yield constant("ERF_SERIES_LIMIT", "The largest argument of `ERF_SERIES`.", ERF_SERIES_LIMIT)
    yield fitted(
        "ERF_SERIES",
        "erf(x) = x + x P(x^2)",
        fit(erf_series, chebyshev_nodes(mpf(0), mpf(ERF_SERIES_LIMIT) ** 2), (9, 0)),
    )


def write(path: Path, items: Iterator[str]) -> None:
    header = (
        "//! Generated by `tools/fit_coefficients.py`: edit that instead.\n//!\n"
        "//! Polynomials run from the constant term up. A pair is a numerator `P` and a denominator `Q`.\n"
    )
    path.write_text("\n".join([header, *items]))
    subprocess.run(["rustfmt", "--edition", "2024", str(path)], check=True)


if __name__ == "__main__":
    write(SOURCE / "special" / "coefficients.rs", shared())
    write(SOURCE / "special" / "vector" / "coefficients.rs", vector_only())
