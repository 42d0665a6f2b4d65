import random
from datetime import datetime, timedelta

from tests.benchmarks.timing import at_most, megabytes, ours, seconds, under


def write_log(name, count):
    rng, time = random.Random(1), datetime(2026, 3, 2)
    with open(name, "w") as log:
        print("id,arrival,departure", file=log)
        for job in range(count):
            time += timedelta(seconds=rng.expovariate(1))
            print(job, time, time + timedelta(seconds=rng.expovariate(0.5)), sep=",", file=log)


def rows():
    write_log("some.csv", 100_000)
    write_log("many.csv", 1_000_000)
    many, some = (ours(f"trace {name}.csv -m 20 --json") for name in ("many", "some"))
    yield at_most("`trace`, a million dated rows, beside 100,000", *seconds(many, some, rounds=1), 15)
    yield under("… its memory", megabytes(many), 500, " MB")
