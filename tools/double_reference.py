"""Regenerate the expected values of the functions in twice the precision.

Needs mpmath: python tools/double_reference.py
"""

from collections.abc import Callable
from pathlib import Path

import mpmath as m

m.mp.dps = 80

TABLE = Path(__file__).resolve().parent.parent / "adhoc-core" / "src" / "careful" / "functions.csv"

ANY = [-7.3, -2.1, -1.9, -0.3, 1e-9, 0.36, 0.9, 2.1, 4.4, 11.0]
POSITIVE = [1e-30, 0.2, 0.74, 1.0000001, 1.45, 30.0, 1e40]
WITHIN_ONE = [-0.999, -0.3, 1e-9, 0.26, 0.8]

FUNCTIONS: dict[str, tuple[Callable[[m.mpf], m.mpf], list[float]]] = {
    "sqrt": (m.sqrt, POSITIVE),
    "cbrt": (m.cbrt, POSITIVE),
    "exp": (m.exp, ANY),
    "exp2": (lambda x: 2**x, ANY),
    "exp_m1": (m.expm1, ANY),
    "ln": (m.ln, POSITIVE),
    "ln_1p": (m.log1p, WITHIN_ONE),
    "log2": (lambda x: m.log(x, 2), POSITIVE),
    "log10": (m.log10, POSITIVE),
    **{name: (getattr(m, name), ANY) for name in "sin cos tan sinh cosh tanh atan asinh erf erfc".split()},
    **{name: (getattr(m, name), WITHIN_ONE) for name in ["asin", "acos", "atanh"]},
    "acosh": (m.acosh, POSITIVE[3:]),
    "erfcx": (lambda x: m.exp(x * x) * m.erfc(x), [*ANY, 300.0]),
    "gaussian": (lambda x: m.exp(-x * x), ANY),
    "norm_cdf": (m.ncdf, [*ANY, -2.8, -2.9]),
    "norm_pdf": (m.npdf, ANY),
    "norm_inv": (lambda p: m.sqrt(2) * m.erfinv(2 * p - 1), [1e-12, 0.01, 0.3, 0.8, 0.99]),
}


def halves(x: m.mpf) -> str:
    return f"{float(x)!r},{float(x - float(x))!r}"


def main() -> None:
    rows = []
    for name, (function, arguments) in FUNCTIONS.items():
        for high in arguments:
            x = m.mpf(high) + high * 2.0**-55
            rows.append(f"{name},{halves(x)},{halves(function(x))}\n")
    TABLE.write_text("".join(rows))


if __name__ == "__main__":
    main()
