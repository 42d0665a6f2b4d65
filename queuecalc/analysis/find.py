"""`--find NAME --target BOUND`, for any command: it asks the command again with one input changed."""

from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from queuecalc.analysis.ask import CHANCE, COSTS, Answer
from queuecalc.analysis.cost import Cost, cheapest, cost_of, read_price
from queuecalc.analysis.search import Search, real_line, whole_line
from queuecalc.analysis.targets import bound_of, meets, read_targets, value_for
from queuecalc.core.arithmetic import decimal, is_exact
from queuecalc.core.dimensions import PROBABILITY, RATE, WHOLE, Amount
from queuecalc.core.numerals import numeral, plain, with_unit
from queuecalc.core.queues.queue import MOST_CAPACITY, MOST_SERVERS
from queuecalc.core.working import Working
from queuecalc.errors import InputError, LimitError, NoAnswerError, QueuecalcError, did_you_mean, quoted
from queuecalc.parse.events import Target
from queuecalc.parse.flows import flag
from queuecalc.parse.units import Words
from queuecalc.results.blocks import Table
from queuecalc.results.measures import Measure
from queuecalc.results.result import Result

# What can be found, and the options that would contradict it.
_CLASHES = {
    "servers": ("servers", "rho"),
    "capacity": ("capacity", "waiting_room"),
    "service_rate": ("service_rate", "service_time", "rho", "load"),
    "service_time": ("service_rate", "service_time", "rho", "load"),
    "arrival_rate": ("arrival_rate", "interarrival_time", "rho", "load"),
    "load": ("load", "rho"),
}
_ALSO_CALLED = {"agents": "servers", "lines": "servers", "m": "servers", "c": "servers", "k": "capacity",
                "lambda": "arrival_rate", "mu": "service_rate", "aht": "service_time"}  # fmt: skip


def _read_name(words: Words) -> str:
    if "find" not in words and "target" in words and not ("service_level" in words or "max_occupancy" in words):
        raise InputError("--target needs something to search for. Add --find servers, or --find arrival-rate.")
    spelled = words.get("find", "servers").strip().lower().replace("-", "_")
    name = _ALSO_CALLED.get(spelled, spelled)
    if name not in _CLASHES:
        known = [key.replace("_", "-") for key in _CLASHES]
        raise InputError(
            f"--find {quoted(words['find'])} is not known.{did_you_mean(spelled, known)} Use {', '.join(known)}."
        )
    for key in _CLASHES[name]:
        if key in words and "find" not in words:
            raise InputError(
                f"--service-level and --max-occupancy find the agents, so {flag(key)} cannot be given too. "
                "Leave the goal out to see what these agents reach, or add --find load for the most that they can take."
            )
        if key in words:
            raise InputError(
                f"The search is for {name.replace('_', '-')}, so {flag(key)} cannot be given too. "
                f"Leave {flag(key)} out, or name something else with --find."
            )
    return str(name)


def find(answer: Answer, words: Words) -> Result:
    name, targets = _read_name(words), read_targets(words)
    by_cost = name == "servers" and not COSTS.isdisjoint(words)
    if not targets and not by_cost:
        raise InputError("--find needs a goal. Add --target 'Wq<=20s' or, for servers, --server-cost and --wait-cost.")
    if name not in ("servers", "capacity") and "birth" in words:
        raise InputError(f"birth-death has no {name.replace('_', ' ')} to find. It can find servers or capacity.")
    search = _search(answer, words, name, targets)
    position = search.best()
    if position is None:
        raise _impossible(search, name)
    if by_cost:
        position = _cheapest(search, position, words)
    value = _tidied(search, position, name) if search.line.grain else position
    rounded = isinstance(value, Decimal)
    result = answer(words | {name: Fraction(value) if rounded else value} | ({"inexact": True} if rounded else {}))
    result.values["found"] = {name: value}
    if by_cost:
        result.own_measures = {
            **result.own_measures,
            "found.servers": Measure("found.servers", "m", "Cheapest number of servers", WHOLE),
        }
    result.answers.append(result.measure_table([f"found.{name}"]))
    _show_candidates(result, search, position, name, words if by_cost else None)
    return result


def _search(answer: Answer, words: Words, name: str, targets: list[Target]) -> Search:
    asked = {key: text for key, text in words.items() if key not in CHANCE | {"at", "start"}}
    if any(target.subject == "cost" for target in targets):
        raise InputError(
            "The cost falls and then rises, so it cannot be a target. --find servers with costs gives the cheapest."
        )

    def solve(value: int | Fraction, exact: bool) -> Result:
        result = answer(asked | {name: value, "bulk": not exact})
        if result.method == "simulation":
            raise InputError(
                f"--find needs a formula, and {result.model} can only be simulated. Use --sweep to compare values."
            )
        return result

    if name in ("servers", "capacity"):
        return Search(solve, whole_line(MOST_SERVERS if name == "servers" else MOST_CAPACITY), targets)
    search = Search(solve, real_line(name == "service_rate"), targets)
    probe = search.at(search.foothold())
    if probe and any(isinstance(value_for(probe, target).value, float) for target in targets):
        return Search(solve, real_line(name == "service_rate", coarse=True), targets)
    return search


def _cheapest(search: Search, first: int, words: Words) -> int:
    @cache
    def cost_at(servers: int) -> Cost:
        return cost_of(search.at(servers) or search.results[servers], words)

    price = read_price(words, "server_cost", search.results[first].time_unit)
    if not price:
        raise InputError("With free servers more is always cheaper. Give a --server-cost above 0.")
    affordable = first + int(decimal(cost_at(first).falling) / decimal(price))
    last = search.last_met(first, max(first, min(affordable, MOST_SERVERS)))
    return cheapest(cost_at, first, last, per_queue="separate" in words)


def _tidied(search: Search, position: int, name: str) -> Fraction | Decimal:
    """The boundary as a fraction if it provably is one, and otherwise the last double that meets the targets."""
    beyond = position - search.line.towards_generous
    if position == search.line.sparing or search.misses(beyond) is None:
        edge = search.errors.get(beyond)
        if isinstance(edge, LimitError):
            raise edge
        raise InputError(
            f"Every {name.replace('_', ' ')} that has an answer meets the target, so none is the last to. "
            "Set a tighter target."
        )
    value = Fraction(search.line.value(position))
    for simple in (value.limit_denominator(10**7), 1 / (1 / value).limit_denominator(10**7) if value < 1 else value):
        if abs(simple - value) <= value / 10**14 and _on_the_boundary(search, simple):
            return simple
    return decimal(value)


def _on_the_boundary(search: Search, value: Fraction) -> bool:
    try:
        result = search.solve(value, True)
    except QueuecalcError:
        return False
    amounts = {target: value_for(result, target) for target in search.targets}
    tight = any(is_exact(a.value) and a.value == bound_of(result, target, a) for target, a in amounts.items())
    return tight and all(meets(result, target, None) for target in search.targets)


def _in_words(amount: Amount) -> str:
    if amount.dimension == PROBABILITY:
        return f"{numeral(100 * decimal(amount.value), 6)}%"
    return with_unit(numeral(amount.value, 6), amount.time_unit, amount.dimension.time_power)


def _impossible(search: Search, name: str) -> NoAnswerError:
    results = search.results
    subject = "number of servers" if name == "servers" else name.replace("_", " ")
    for target in search.targets:
        if all(target in (search.misses(position) or ()) for position in results):
            amounts = [value_for(result, target) for result in results.values()]
            best = (min if target.comparison[0] == "<" else max)(amounts, key=lambda amount: amount.value)
            return NoAnswerError(
                f"No {subject} meets {target.text}: the best that can be reached or approached is "
                f"{target.subject} = {_in_words(best)}. Relax the target, or change another input."
            )
    position = min(
        results, key=lambda position: (len(search.misses(position) or ()), abs(position - search.line.sparing))
    )
    reached = ", ".join(f"{t.subject} = {_in_words(value_for(results[position], t))}" for t in search.targets)
    return NoAnswerError(
        f"No {subject} meets all the targets at once, though each can be met alone. "
        f"At {numeral(search.line.value(position), 6)}, {reached}. Relax one of them."
    )


def _show_candidates(result: Result, search: Search, position: int, name: str, costs: Words | None) -> None:
    """The targets at the answer and, for a whole number, on each side of it."""
    line, measure = search.line, result.measure(f"found.{name}")
    sides = [position] if line.grain else [p for p in (position - 1, position, position + 1) if 1 <= p <= line.generous]
    rows: list[list[Any]] = []
    for side in sides:
        candidate = result if side == position else search.at(side)
        shown = result.amount(f"found.{name}") if side == position else side
        if candidate is None:
            rows.append([shown, *[None] * (len(search.targets) + bool(costs)), search.errors[side].brief])
            continue
        amounts = [value_for(candidate, target) for target in search.targets]
        amounts += [Amount(cost_of(candidate, costs).total, RATE, result.time_unit)] if costs else []
        missed = ", ".join(target.text for target in search.targets if target in (search.misses(side) or ()))
        verdict = (
            "the answer"
            if side == position
            else f"misses {missed}"
            if missed
            else "costs no less"
            if costs
            else "more than needed"
        )
        rows.append([shown, *amounts, verdict])
    subjects = [target.subject for target in search.targets] + ["cost"] * bool(costs)
    result.answers.append(Table("", [measure.symbol, *subjects, ""], rows))
    result.earlier_steps.append(lambda work: _explain_candidates(work, search, sides, rows, subjects, measure.symbol))


def _explain_candidates(
    work: Working, search: Search, sides: list[int], rows: list[list[Any]], subjects: list[str], symbol: str
) -> None:
    for side, (shown, *amounts, verdict) in zip(sides, rows, strict=True):
        value = shown.value if isinstance(shown, Amount) else shown
        title = f"Search: try {symbol} = {plain(value)}"
        remark = f"That is {verdict}." if verdict in ("the answer", "more than needed") else f"It {verdict}."
        if search.at(side) is None:
            work.step(title, symbol, None, value, remark=f"Ruled out: {verdict}.")
            continue
        own = Working(work.time_unit)
        search.solve(value if is_exact(value) else Fraction(value), is_exact(value)).explain(own)
        for subject, amount in zip(subjects, amounts, strict=True):
            step = next((step for step in reversed(own.steps) if step.symbol == subject), None)
            known, work.known = work.known, step.known if step else {}
            work.step(
                title,
                subject,
                step.formula if step else None,
                step.amount.value if step else amount.value,
                amount.dimension,
                remark,
            )
            work.known = known
