"""Checks the output of `adhoc greeks`, on standard input, against an exchange's Bitcoin option chain.

The folder given holds `btc_book.csv`, and `btc_greeks.csv` with exact Greeks and the exchange's own.
"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, str]

EXACT_COLUMNS = ["price", "delta", "gamma", "vega", "theta", "rho", "vanna", "volga"]
RELATIVE_BOUND = 1e-9

# How far the exchange's rounded figures lie from the exact ones.
EXCHANGE_BOUNDS = {"price": 3e-4, "delta": 2e-4, "gamma": 1e-5, "vega": 2e-3, "rho": 1e-3}


def errors(ours: Row, expected: Row, forward: float) -> Iterator[tuple[str, float, float]]:
    """Each column with its error and its bound."""
    for column in EXACT_COLUMNS:
        exact = float(expected[column])
        yield column, abs(float(ours[column]) - exact) / max(abs(exact), sys.float_info.min), RELATIVE_BOUND
    # The exchange quotes a price as a fraction of the forward, and vega and rho per percentage point.
    units = {"price": forward, "vega": 100.0, "rho": 100.0}
    for column, bound in EXCHANGE_BOUNDS.items():
        quoted = float(ours[column]) / units.get(column, 1.0)
        yield f"exchange_{column}", abs(quoted - float(expected[f"exchange_{column}"])), bound


def read(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def main() -> int:
    folder = Path(sys.argv[1])
    ours, book, greeks = list(csv.DictReader(sys.stdin)), read(folder / "btc_book.csv"), read(folder / "btc_greeks.csv")
    if not ours or [row["id"] for row in ours] != [row["id"] for row in greeks]:
        print("the output does not have the book's rows, in order", file=sys.stderr)
        return 1
    worst: dict[str, float] = {}
    failures = 0
    for row, position, expected in zip(ours, book, greeks, strict=True):
        for column, error, bound in errors(row, expected, float(position["spot"])):
            worst[column] = max(worst.get(column, 0.0), error)
            # Written so that a NaN fails.
            if not error <= bound:
                print(f"{row['id']}: {column} is off by {error:.1e}, above {bound:.0e}", file=sys.stderr)
                failures += 1
    print(f"{len(ours)} options; worst errors:", ", ".join(f"{column} {error:.1e}" for column, error in worst.items()))
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
