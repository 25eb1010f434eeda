"""Near-minimax polynomials and rational functions whose coefficients are doubles."""

from collections.abc import Callable
from dataclasses import dataclass

from mpmath import cos, fdot, fsum, lu_solve, matrix, mp, mpf, pi

mp.dps = 90

NODES = 160
REWEIGHTINGS = 16


@dataclass(frozen=True)
class Sample:
    """An error e in `value` at `x` is a relative error of e * `weight` in the function being built."""

    x: mpf
    value: mpf
    weight: mpf


@dataclass(frozen=True)
class Fit:
    """Coefficients from the constant term up, and the worst weighted error at the samples."""

    numerator: list[float]
    denominator: list[float]
    error: float


def chebyshev_nodes(low: mpf, high: mpf) -> list[mpf]:
    """Interior points that crowd towards both ends, as the extrema of a minimax error do."""
    return [low + (high - low) * (1 - cos(pi * (i + 0.5) / NODES)) / 2 for i in range(NODES)]


def geometric_nodes(low: mpf, high: mpf) -> list[mpf]:
    """Chebyshev nodes in the logarithm, for a function that changes fastest near `low`."""
    return [mp.exp(u) for u in chebyshev_nodes(mp.log(low), mp.log(high))]


def fit(
    sample: Callable[[mpf], Sample], nodes: list[mpf], degrees: tuple[int, int], at_zero: float | None = None
) -> Fit:
    """Fit P / Q with Q(0) = 1, and P(0) = `at_zero` if that is given.

    Least squares on (P - value * Q) / previous Q is linear, and Lawson's reweighting drives it towards minimax.
    Coefficients are then rounded one at a time, so that those still free absorb each rounding error.
    """
    samples = [sample(x) for x in nodes]
    split = degrees[0] + 1
    rows = [[s.x**i for i in range(split)] + [-s.value * s.x**i for i in range(degrees[1] + 1)] for s in samples]
    powers = [[s.x**i for i in range(degrees[1] + 1)] for s in samples]
    fixed = {split: mpf(1)} if at_zero is None else {split: mpf(1), 0: mpf(at_zero)}
    scales = [s.weight for s in samples]
    emphasis = [mpf(1)] * len(samples)

    for step in range(REWEIGHTINGS):
        gram = gram_matrix(rows, [scale * mp.sqrt(e) for scale, e in zip(scales, emphasis)])
        solution = minimise(gram, fixed)
        scales = [s.weight / fdot(power, solution[split:]) for s, power in zip(samples, powers)]
        if step >= 4:  # The denominator has settled.
            emphasis = [e * abs(fdot(row, solution) * scale) for e, row, scale in zip(emphasis, rows, scales)]
            total = fsum(emphasis)
            emphasis = [e / total for e in emphasis]

    for index in sorted(range(len(solution)), key=lambda i: i if i < split else i - split):
        fixed[index] = mpf(float(solution[index]))
        solution = minimise(gram, fixed)

    error = max(abs(fdot(row, solution) * scale) for row, scale in zip(rows, scales))
    return Fit([float(c) for c in solution[:split]], [float(c) for c in solution[split:]], float(error))


def gram_matrix(rows: list[list[mpf]], scales: list[mpf]) -> list[list[mpf]]:
    """A^T A, where A is `rows` with each multiplied by its scale."""
    columns = list(zip(*([entry * scale for entry in row] for row, scale in zip(rows, scales))))
    return [[fdot(a, b) for b in columns] for a in columns]


def minimise(gram: list[list[mpf]], fixed: dict[int, mpf]) -> list[mpf]:
    """The c that minimises c^T `gram` c, given its `fixed` entries."""
    free = [i for i in range(len(gram)) if i not in fixed]
    entries = dict(fixed)
    if free:
        left = matrix([[gram[i][j] for j in free] for i in free])
        right = matrix([-fsum(gram[i][j] * c for j, c in fixed.items()) for i in free])
        entries.update(zip(free, lu_solve(left, right)))
    return [entries[i] for i in range(len(gram))]
