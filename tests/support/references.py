"""Independent answers in 50-digit arithmetic, by the plainest method there is. They share no code with the product."""

from fractions import Fraction
from itertools import count

import mpmath
from mpmath import fsum, mpf

from tests.support.numbers import mp


def birth_death(birth, death, top=None, least=0):
    """Pn, up to `top` or to where the rest is negligible."""
    weights, peak = [mpf(1)], mpf(1)
    for n in count():
        if n == top or (top is None and n > least and weights[-1] < peak * mpf(10) ** -45):
            break
        weights.append(weights[-1] * birth(n) / death(n + 1))
        peak = max(peak, weights[-1])
    total = fsum(weights)
    return [weight / total for weight in weights]


def moments(chances):
    mean = fsum(n * p for n, p in enumerate(chances))
    return mean, fsum((n - mean) ** 2 * p for n, p in enumerate(chances))


def finite_queue(lam, mu, m, capacity=None, population=None):
    """Every measure of M/M/m/K/N, and what an admitted arrival finds."""
    lam, mu, top = mp(lam), mp(mu), min(filter(None, (capacity, population)))

    def birth(n):
        return lam * (population - n if population else 1)

    p = birth_death(birth, lambda n: mu * min(n, m), top)
    admitted = fsum(birth(n) * p[n] for n in range(top))
    seen = [birth(n) * p[n] / admitted for n in range(top)]
    jobs, variance = moments(p)
    waiting, offered = fsum((n - m) * p[n] for n in range(m, top + 1)), admitted + birth(top) * p[top]
    second = fsum(seen[n] * (n - m + 1) * (n - m + 2) for n in range(m, top)) / (m * mu) ** 2
    var_wait = second - (waiting / admitted) ** 2
    return {
        "L": jobs, "Lq": waiting, "W": jobs / admitted, "Wq": waiting / admitted, "P0": p[0], "Pn": p[:21],
        "Pn_tail": fsum(p[21:]), "utilization": admitted / (m * mu), "total_utilization": admitted / mu,
        "throughput": admitted, "offered_load": offered / mu, "p_wait": fsum(seen[m:]),
        "p_block": birth(top) * p[top] / offered, "var_N": variance, "var_Wq": var_wait,
        "var_W": var_wait + 1 / mu**2, "busy_period": fsum(p[1:]) / (p[0] * birth(0)),
    }, seen  # fmt: skip


def unbounded_queue(lam, mu, m):
    """M/M/m: the states below m one by one, and the geometric rest in closed form."""
    a, rho, slack = mp(lam / mu), mp(lam / mu / m), mp(1 - lam / mu / m)
    lam, mu = mp(lam), mp(mu)
    head = [mpf(1)]
    for n in range(1, m + 1):
        head.append(head[-1] * a / n)
    edge = head.pop()
    total = fsum(head) + edge / slack
    p_wait = edge / slack / total
    waiting = p_wait * rho / slack
    jobs = waiting + a
    variance = fsum((n - jobs) ** 2 * w for n, w in enumerate(head)) / total
    variance += p_wait * (rho / slack**2 + (m + rho / slack - jobs) ** 2)
    var_wait = 2 * p_wait / (m * mu * slack) ** 2 - (waiting / lam) ** 2
    return {
        "L": jobs, "Lq": waiting, "W": jobs / lam, "Wq": waiting / lam, "P0": 1 / total, "p_wait": p_wait,
        "utilization": rho, "var_N": variance, "var_Wq": var_wait, "var_W": var_wait + 1 / mu**2,
        "Pn": [(head[n] if n < m else edge * rho ** (n - m)) / total for n in range(21)],
        "busy_period": (fsum(head[1:]) + edge / slack) / lam,
    }  # fmt: skip


def phase_tail(start, generator, t):
    """P(T > t) for a phase-type time."""
    return fsum(mpmath.matrix([start]) * mpmath.expm(mpmath.matrix(generator) * t))


def solve_exactly(rows, side):
    """Gauss–Jordan elimination, on Fractions or on mpmath numbers."""
    table = [[*row, value] for row, value in zip(rows, side, strict=True)]
    for i in range(len(table)):
        pivot = max(range(i, len(table)), key=lambda k, i=i: abs(table[k][i]))
        table[i], table[pivot] = table[pivot], table[i]
        table[i] = [x / table[i][i] for x in table[i]]
        for k, row in enumerate(table):
            if k != i and row[i]:
                table[k] = [x - row[i] * y for x, y in zip(row, table[i], strict=True)]
    return [row[-1] for row in table]


def stationary(matrix):
    """Of an irreducible transition matrix."""
    n, one = len(matrix), matrix[0][0] * 0 + 1
    balance = [[matrix[j][i] - (i == j) for j in range(n)] for i in range(n - 1)]
    return solve_exactly([*balance, [one] * n], [one * 0] * (n - 1) + [one])


def expectation(spec):
    """f ↦ E[f(X)], for each of the distributions in LAWS."""
    quad, exp = mpmath.quad, mpmath.exp
    cuts = [0, 0.01, 0.1, 0.5, 1, 2, 4, 8, 20, 60, 200, 1000, mpmath.inf]
    sigma, likely = mpmath.sqrt(mpmath.log(mp(Fraction(5, 4)))), (1 + mpmath.sqrt(mpf(3) / 5)) / 2
    return {
        "deterministic": lambda f: f(mpf(1)),
        "discrete:0.5=0.8,3=0.2": lambda f: (4 * f(mpf(1) / 2) + f(mpf(3))) / 5,
        "uniform:min=0.25,max=1.75": lambda f: quad(f, mpmath.linspace(0.25, 1.75, 4)) / 1.5,
        "erlang:k=3": lambda f: quad(lambda x: f(x) * 27 * x**2 * exp(-3 * x) / 2, cuts),
        "gamma:k=0.5": lambda f: quad(lambda z: 2 * f(z * z) * mpmath.npdf(z), cuts),
        "lognormal:cv=0.5": lambda f: quad(
            lambda z: f(exp(sigma * z - sigma**2 / 2)) * mpmath.npdf(z), range(-14, 15, 2)
        ),
        "hyperexponential:cv=2": lambda f: quad(
            lambda x: f(x) * fsum(2 * p * p * exp(-2 * p * x) for p in (likely, 1 - likely)), cuts
        ),
    }[spec]


# Each has a mean of 1.
LAWS = (
    "deterministic",
    "discrete:0.5=0.8,3=0.2",
    "uniform:min=0.25,max=1.75",
    "erlang:k=3",
    "gamma:k=0.5",
    "lognormal:cv=0.5",
    "hyperexponential:cv=2",
)
