"""The significance of several ungapped segments together (Karlin and Altschul 1993)."""

import math

from seqsearch.simd.compile import leaf

STEPS = 64


@leaf
def log_gamma_share(order: int, log_limit: float) -> float:
    """The logarithm of the chance that a gamma variable of this order is below a limit."""
    limit = math.exp(min(log_limit, 50.0))
    if limit > 2 * order + 40:
        return 0.0
    term = series = 1.0
    index = order
    while term > 1e-9 * series:
        index += 1
        term *= limit / index
        series += term
    return order * log_limit - limit - math.lgamma(order + 1.0) + math.log(series)


@leaf
def sum_evalue(count: int, total: float) -> float:
    """-ln(1 - P), where P is the chance that `count` normalised scores reach this total.

    P is the mean, over a gamma variable y of order count - 1, of the chance that one of order count
    is below e^((y - total) / count). Simpson's rule takes that mean over all y that matter.
    """
    if count == 1:
        return math.exp(-total)
    end = max(total + count * math.log(count), count) + 12 * math.sqrt(count) + 12
    intervals = 2 * max(STEPS, min(int(end), 16 * STEPS))
    chance = 0.0
    for index in range(intervals + 1):
        y = max(index * end / intervals, 1e-300)
        density = (count - 2) * math.log(y) - y - math.lgamma(count - 1.0)
        weight = 1 if index in (0, intervals) else 2 + 2 * (index % 2)
        chance += weight * math.exp(density + log_gamma_share(count, (y - total) / count))
    return -math.log1p(-min(chance * end / (3 * intervals), 1 - 1e-9))
