"""Regenerate the expected values of polygamma. Needs mpmath: python tools/polygamma_reference.py"""

from pathlib import Path

from mpmath import mp, mpf, psi

mp.dps = 120

TABLE = Path(__file__).resolve().parent.parent / "adhoc-core" / "tests" / "maths" / "polygamma.csv"
ORDERS = [0, 1, 2, 3, 4, 7, 12, 21, 31, 32]


def arguments(order: int) -> list[float]:
    """Both sides of every change of method, the ends of the range, and negative numbers away from the zeros."""
    spread = [((i + order) * 0.6180339887498949) % 1 for i in range(1, 13)]
    positive = [1e-300, 1e-9, 0.5, 1.0, 2.0, 11.999 + order, 12.0 + order, 1e4, 1e10, 1e150, 1e300]
    negative = [-1e-9, -0.5, -0.999999, -1.000001, -2.5, -7.25, -40.875, -1000.125]
    return sorted(positive + negative + [2 * u for u in spread[:4]] + [60 * u for u in spread[4:]])


if __name__ == "__main__":
    rows = [f"{n},{x!r},{float(psi(n, mpf(x)))!r}\n" for n in ORDERS for x in arguments(n)]
    TABLE.write_text("".join(["order,x,value\n", *rows]))
