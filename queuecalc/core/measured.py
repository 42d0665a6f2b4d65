"""The measures of a queue, taken from the times of its jobs, over the span from first arrival to last departure."""

from typing import Any, NamedTuple

import numpy as np

from queuecalc.core.arrays import Array
from queuecalc.core.simulation.in_order import start_times, time_at_each_count
from queuecalc.errors import InputError

_ROUNDING = 8 * np.finfo(float).eps


class Log(NamedTuple):
    """In the order of the rows. It has departures and stays, or services, or all three."""

    arrivals: Array
    departures: Array | None
    stays: Array | None
    services: Array | None


class Measured(NamedTuple):
    values: dict[str, Any]
    dwell: Array  # the time spent with n jobs present
    arrival_rate: float | None  # from the gaps between arrivals
    service_time: float
    fits_servers: bool  # whether the log agrees with the number of servers
    times: dict[str, Array]  # each job's W and, if that is known, its Wq
    noise: float  # the rounding error of a time


def _variation(times: Array | None) -> float | None:
    """The sample standard deviation over the mean."""
    if times is None or len(times) < 2 or not times.mean():
        return None
    ratio = float(times.std(ddof=1) / times.mean())
    return ratio if ratio > 1e-9 else 0.0


def _services_in_order(arrivals: Array, departures: Array, servers: int, noise: float) -> Array | None:
    """Served in order, the ith job starts on arrival or at the (i − m)th departure. None if that cannot be."""
    freed = np.concatenate([np.full(min(servers, len(arrivals)), -np.inf), np.sort(departures)[:-servers]])
    services = departures - np.maximum(arrivals, freed)
    return None if services.min() < -noise else np.maximum(services, 0)


def measure(log: Log, servers: int) -> Measured:
    order = (
        np.argsort(log.arrivals, kind="stable")
        if log.departures is None
        else np.lexsort((log.departures, log.arrivals))
    )
    arrivals, departures, stays, services = (None if column is None else column[order] for column in log)
    assert arrivals is not None
    if departures is None or stays is None:
        assert services is not None
        starts = start_times(arrivals, services, [float(arrivals[0])] * min(servers, len(arrivals)))
        departures, stays = starts + services, starts - arrivals + services
    jobs, duration = len(arrivals), float(departures.max() - arrivals[0])
    if duration <= 0:
        raise InputError("No time passes in this log: every job leaves as the first arrives. Check its columns.")
    noise = _ROUNDING * float(max(abs(arrivals[0]), abs(departures).max()))
    dwell = np.trim_zeros(time_at_each_count(arrivals, departures, 0, arrivals[0], shortest=noise), "b")
    counts = np.arange(len(dwell))
    busy_time, queued = (float(dwell @ np.minimum(counts, servers)), float(dwell @ np.maximum(counts - servers, 0)))
    served = busy_time if services is None else float(services.sum())
    if services is None:
        services = _services_in_order(arrivals, departures, servers, noise)
    times = {"W": stays} | ({} if services is None else {"Wq": np.where(stays - services > noise, stays - services, 0)})
    waited = queued if log.services is None else float(times["Wq"].sum())
    values = {
        "jobs": jobs,
        "duration": duration,
        "throughput": jobs / duration,
        "busy_time": busy_time,
        "utilization": min(1.0, busy_time / (servers * duration)),
        "L": float(stays.sum()) / duration,
        "Lq": waited / duration,
        "W": float(stays.mean()),
        "Wq": waited / jobs,
        "P0": float(dwell[0]) / duration,
        "arrival_cv": _variation(np.diff(arrivals)),
        "service_cv": _variation(services),
    }
    spread = float(arrivals[-1] - arrivals[0])
    return Measured(
        values,
        dwell,
        (jobs - 1) / spread if spread else None,
        served / jobs,
        served <= busy_time * (1 + 1e-6),
        times,
        noise,
    )
