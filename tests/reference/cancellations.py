"""Writes cancellations.txt beside this script: random programs that cancel, and their derivatives.

Needs mpmath. `python cancellations.py FIRST END` takes other seeds.

A program is a line of Rust in v0, v1, v2, `near` and `big`. Each line below it is a point, then every
derivative to order 3 in the first four of those, by rising order.
"""

import random
import re
import sys
from itertools import combinations_with_replacement
from pathlib import Path

import mpmath as m

m.mp.dps = 60

INPUTS = 4
ORDER = 3

# Each is positive and near 1, for A and B near 1.
SMOOTH = ["A * B", "A + K * B", "exp(K * A)", "sqrt(A * A + B)", "A / (B + K)", "ln(1.0 + A * B)", "norm_cdf(A - B)"]

# Each is of the size of U, V and W on paper, however large `big` is or small `near`.
CANCELLING = [
    "big * exp(U + V) + W - big * exp(U) * exp(V)",
    "(big * (U * U - V * V) + W) - big * (U - V) * (U + V)",
    "big * ln(U * V) + W - big * (ln(U) + ln(V))",
    "W + big * (sin(U) * sin(U) + cos(U) * cos(U)) - big",
    "W + big * ln(exp(U + V) / (exp(U) * exp(V)))",
    "big * (exp(U + V / big) - exp(U))",
    "big * (norm_cdf(U + V / big) - norm_cdf(U))",
    "sqrt(big * big + big * U) - sqrt(big * big - big * V)",
    "(exp(near * U) - 1.0) / near",
    "exp_m1(near * U) / (near * V)",
    "ln(1.0 + near * U) / near",
    "(sqrt(U * U + near * V) - U) / near",
    "near * V / (exp(near * U) - 1.0)",
    "(exp(near * U) - 1.0 - near * U) / (near * near)",
    "(1.0 - cos(near * U)) / (near * near) + near",
    "1.0 / (near * U) - 1.0 / (exp(near * U) - 1.0)",
    "(erfc(U) - erfc(U + near * V)) / near",
    "exp(near * U + V) / near - exp(V) / near",
    "tanh(near * U) / atan(near * V) + near",
]

# What follows one of those, X, or two.
CURVED = ["ln(X)", "sqrt(X)", "W / X", "X * X", "X * Y", "exp(-K * X)", "norm_cdf(X - W)", "ln(X + Y)", "sin(X) * W"]

FUNCTIONS = {name: getattr(m, name) for name in ["exp", "sqrt", "sin", "cos", "tanh", "atan", "erfc", "ln"]}
FUNCTIONS |= {"exp_m1": m.expm1, "norm_cdf": m.ncdf}


def program(rng: random.Random) -> str:
    """An expression that is both Rust and Python, but for the paths of its functions."""

    def part(match: re.Match[str]) -> str:
        name = match[0]
        if name in "AB":
            return f"v{rng.randrange(3)}"
        if name == "K":
            return str(rng.randrange(2, 8) / 8)
        return f"({expand(rng.choice(CANCELLING if name in 'XY' else SMOOTH))})"

    def expand(form: str) -> str:
        chosen: dict[str, str] = {}
        return re.sub(r"\b[A-Z]\b", lambda match: chosen.setdefault(match[0], part(match)), form)

    return expand(rng.choice(CURVED))


def derivatives(text: str, point: list[float]) -> list[float]:
    code = compile(text, "program", "eval")

    def f(*inputs: m.mpf) -> m.mpf:
        names = dict(zip(["v0", "v1", "v2", "near", "big"], [*inputs, m.mpf(point[-1])]))
        return eval(code, FUNCTIONS | names)

    entries = (entry for order in range(ORDER + 1) for entry in combinations_with_replacement(range(INPUTS), order))
    return [float(m.diff(f, point[:INPUTS], [entry.count(k) for k in range(INPUTS)])) for entry in entries]


def main() -> None:
    first, end = map(int, sys.argv[1:] or [0, 120])
    lines = []
    for seed in range(first, end):
        rng = random.Random(seed)
        text = program(rng)
        lines.append(re.sub(r"\b(?!erfc|norm_cdf)(\w+)\(", r"f64::\1(", text))
        for digits in [rng.uniform(0, 2), rng.uniform(2, 4), rng.uniform(4, 7)]:
            point = [round(rng.uniform(0.4, 1.2), 3) for _ in range(3)]
            point += [float(f"{rng.choice([-0.1, 0.1]) * 10**-digits:.2g}"), float(f"{10 * 10**digits:.2g}")]
            lines.append("  " + " ".join([*map(repr, point), *(f"{x:.10g}" for x in derivatives(text, point))]))
    Path(__file__).with_suffix(".txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
