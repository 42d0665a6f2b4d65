"""The general engine, event by event: any discipline, a capacity, a population, and callers who hang up."""

from collections import defaultdict, deque
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from math import inf

import numpy as np

from queuecalc.core.simulation.sampling import Draw, Stretch, System

_BLOCK = 4096


def _stream(draw: Draw) -> Iterator[float]:
    while True:
        yield from draw(_BLOCK).tolist()


class ByEvents:
    """A job in service is (work clock at its end, arrival time, wait, service).

    The work clock runs with real time, except that under sharing it slows to each job's share of the servers.
    """

    def __init__(self, system: System) -> None:
        self._system, self._sharing = system, system.discipline == "ps"
        self._gaps, self._services, self._shares = map(_stream, (system.gaps, system.services, system.shares))
        self._patiences = system.patiences and _stream(system.patiences)
        self._now = self._work = 0.0
        self._present = 0
        self._arrivals = [next(self._gaps) for _ in range(system.population or 1)]
        heapify(self._arrivals)
        self._serving: list[tuple[float, float, float, float]] = []
        self._line: deque[list[float]] = deque()  # each [arrival time], emptied once the job has left the line
        self._deadlines: list[tuple[float, list[float]]] = []
        self._waits: list[float] = []
        self._stays: list[float] = []
        self._lost = self._abandoned = 0

    def run(self, jobs: int) -> Stretch:
        self._waits, self._stays, self._lost, self._abandoned = [], [], 0, 0
        dwell: defaultdict[int, float] = defaultdict(float)
        serving, arrivals, deadlines = self._serving, self._arrivals, self._deadlines
        servers, tie, remaining = self._system.servers, self._system.tie, jobs
        while remaining:
            now, present = self._now, self._present
            speed = servers / present if self._sharing and present > servers else 1.0
            departure = now + (serving[0][0] - self._work) / speed if serving else inf
            arrival, deadline = arrivals[0] if arrivals else inf, deadlines[0][0] if deadlines else inf
            first = (
                deadline if deadline < min(departure, arrival) else departure if departure <= arrival + tie else arrival
            )
            if first > now:
                dwell[present] += first - now
                self._now, self._work = first, self._work + (first - now) * speed
            if first == departure:
                self._depart()
            elif first == deadline:
                self._hang_up()
            else:
                self._arrive()
                remaining -= 1
        times = np.bincount(np.array(list(dwell), dtype=int), list(dwell.values()))
        waits = np.array(self._waits)
        self._restart_clocks()
        return Stretch(jobs, self._lost, self._abandoned, np.where(waits > tie, waits, 0), np.array(self._stays), times)

    def _restart_clocks(self) -> None:
        """So that they never lose precision."""
        now, work = self._now, self._work
        self._arrivals = [time - now for time in self._arrivals]
        self._serving = [(end - work, arrived - now, *rest) for end, arrived, *rest in self._serving]  # type: ignore[misc]
        self._deadlines = [(time - now, job) for time, job in self._deadlines]
        for job in filter(None, self._line):
            job[0] -= now
        self._now = self._work = 0.0

    def _begin(self, arrived: float) -> None:
        service = next(self._services)
        heappush(self._serving, (self._work + service, arrived, self._now - arrived, service))

    def _send_away(self) -> None:
        heappush(self._arrivals, self._now + next(self._gaps))

    def _arrive(self) -> None:
        system = self._system
        heappop(self._arrivals)
        full = self._present >= system.capacity
        if full or not system.population:
            self._send_away()
        if full:
            self._lost += 1
            return
        self._present += 1
        if self._sharing or len(self._serving) < system.servers:
            self._begin(self._now)
            return
        self._line.append(job := [self._now])
        if self._patiences:
            heappush(self._deadlines, (self._now + next(self._patiences), job))

    def _depart(self) -> None:
        _, arrived, wait, service = heappop(self._serving)
        if self._sharing:
            slowed = self._now - arrived - service
            wait = slowed if slowed > 1e-9 else 0.0
        self._waits.append(wait)
        self._stays.append(wait + service)
        self._present -= 1
        if self._system.population:
            self._send_away()
        while self._line:
            if job := self._next_in_line():
                self._begin(job.pop())
                break

    def _next_in_line(self) -> list[float]:
        line = self._line
        if self._system.discipline == "siro":
            chosen = int(next(self._shares) * len(line))
            line[chosen], line[-1] = line[-1], line[chosen]
        return line.popleft() if self._system.discipline == "fcfs" else line.pop()

    def _hang_up(self) -> None:
        if job := heappop(self._deadlines)[1]:
            self._waits.append(self._now - job.pop())
            self._stays.append(self._waits[-1])
            self._present -= 1
            self._abandoned += 1
