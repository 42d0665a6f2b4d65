"""The two things that are not exact: the Allen–Cunneen approximation, and the simulation's intervals."""

from itertools import product

from tests.support.cli import answer

SEEDS = 300


def approximation_errors(rho):
    """In Wq, against a long simulation with gamma times."""
    for servers, gaps, services in product((1, 3, 10), (0.5, 1, 2), (0.5, 1, 2)):
        line = f"kendall G/G/{servers} --rho {rho} --mu 1 --arrival-cv {gaps} --service-cv {services}"
        if (gaps, services) != (1, 1) and (gaps, servers) != (1, 1):
            result = answer(f"{line} --simulate --jobs 3000000 --seed 1")
            yield 100 * (result["Wq"] / result["simulation"]["Wq"]["mean"] - 1)


def rows():
    for rho in (0.5, 0.7, 0.9):
        errors = sorted(approximation_errors(rho))
        measured = (
            f"{errors[0]:+.0f} % to {errors[-1]:+.0f} %, median size {sorted(map(abs, errors))[len(errors) // 2]:.0f} %"
        )
        yield f"Allen–Cunneen's error in Wq at ρ = {rho}", measured, "", True
    for line in ("mmm 3 2 -m 2", "kendall M/D/1 0.9 1", "mm1 1.2 1 -K 8 --jobs 20000"):
        runs = [answer(f"{line} --simulate --seed {seed}") for seed in range(SEEDS)]
        covered = (
            sum(run["simulation"]["W"]["low"] <= run["W"] <= run["simulation"]["W"]["high"] for run in runs) / SEEDS
        )
        yield (
            f"Intervals that hold W in `{line}`, of {SEEDS} seeds",
            f"{covered:.1%}",
            "about 95%",
            0.91 <= covered <= 0.985,
        )
