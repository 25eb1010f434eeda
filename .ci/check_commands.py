"""Runs the `adhoc` program that is given second on the market data in the folder given first."""

import csv
import itertools
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, str]

# Its name, what was measured, and the most that it may be.
Check = tuple[str, float, float]


def run(*arguments: str | Path, given: str = "") -> tuple[list[Row], str]:
    done = subprocess.run([sys.argv[2], *arguments], input=given, capture_output=True, text=True, check=True)
    return list(csv.DictReader(done.stdout.splitlines())), done.stderr


def read(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text().splitlines()))


def value(row: Row, spot: float, vol: float, days: float) -> float:
    """Of a position with no rates, after these moves."""
    side, forward, strike = (1 if row["type"] == "call" else -1), float(row["spot"]) * (1 + spot), float(row["strike"])
    deviation = (float(row["vol"]) + vol) * math.sqrt(max(float(row["expiry"]) - days / 365, 1e-300))
    d1 = math.log(forward / strike) / deviation + deviation / 2
    asset, cash = (math.erfc(-side * d / math.sqrt(2)) / 2 for d in (d1, d1 - deviation))
    return float(row["quantity"]) * side * (forward * asset - strike * cash)


def expansion(book: Path) -> Iterator[Check]:
    positions = read(book)
    moves = list(
        itertools.product([k / 200 for k in range(-10, 11)], [k / 100 for k in range(-3, 4)], [0, 0.3, 0.7, 1])
    )
    today = sum(value(row, 0, 0, 0) for row in positions)
    exact = [sum(value(row, *move) for row in positions) - today for move in moves]
    with tempfile.TemporaryDirectory() as folder:
        _, note = run("taylor", book, "--order", "5", "-o", f"{folder}/book.json")
        scenarios = "spot,vol,days\n" + "".join(f"{spot},{vol},{days}\n" for spot, vol, days in moves)
        rows, _ = run("reprice", f"{folder}/book.json", "-", given=scenarios)
    errors = [abs(float(row["pnl"]) - pnl) for row, pnl in zip(rows, exact, strict=True)]
    estimates, largest = [float(row["error"]) for row in rows], max(map(abs, exact))
    yield "positions kept aside", len(positions) - int(re.findall(r"(\d+) positions are expanded", note)[0]), 96
    yield "error over the largest P&L", max(errors) / largest, 2e-4
    yield "estimate over the largest P&L", max(estimates) / largest, 1e-2
    yield "error over its estimate", max(a / b for a, b in zip(errors, estimates, strict=True)), 2


def chains(folder: Path) -> Iterator[Check]:
    ours, _ = run("greeks", folder / "equity_chain.csv", "--column", "vol=IVMean")
    gaps = [
        abs(float(row["delta"]) - float(quote["Delta"]))
        for row, quote in zip(ours, read(folder / "equity_chain.csv"), strict=True)
        if quote["Type"] == "call" and abs(float(quote["Strike"]) / float(quote["UnderlyingPrice"]) - 1) < 0.1
    ]
    yield "gap from a vendor's deltas near the money", max(gaps), 0.02
    ours, _ = run("greeks", folder / "index_chain.csv", "--column", "spot=underlying_bid_1545", "--date-order", "mdy")
    # The first is a call struck at 700, with four days to go and no volatility.
    yield "error in an index call's rho", abs(float(ours[0]["rho"]) - 700 * 4 / 365), 1e-12


def main() -> int:
    folder = Path(sys.argv[1])
    checks = [*expansion(folder / "btc_book.csv"), *chains(folder)]
    for name, measured, bound in checks:
        print(f"{name}: {measured:.3g}, of at most {bound:g}")
    return 0 if all(measured <= bound for _, measured, bound in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
