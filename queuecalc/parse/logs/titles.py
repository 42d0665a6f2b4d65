"""Which column of a log holds what, by its title or by `--columns`."""

from queuecalc.errors import InputError, quoted
from queuecalc.parse.files.table import column_key
from queuecalc.parse.units import unit_named

INSTANTS = ("arrival", "start", "departure")
_TITLES = {
    "arrival": (
        "arrival arrivals arrived arrive arr in enter entered entry enqueued queued submit submitted created "
        "received opened"
    ),
    "start": "start started begin began service_start start_service service_begin service_started answered dequeued",
    "departure": "departure departures departed depart dep out end ended finish finished exit completion completed "
    "done left "
    "service_end closed resolved",
    "service": "service service_duration service_length duration handle handling processing run runtime burst",
    "interarrival": "interarrival inter_arrival between_arrivals gap",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}
_ASKABLE = (*_TITLES, "date", *(f"{role}_date" for role in INSTANTS))
_FILLER = ("time", "times", "at", "timestamp", "ts", "datetime", "t", "utc", "of")


def role_and_unit(title: str) -> tuple[str | None, str | None]:
    """`Service time (ms)` is the service, in ms. A title that says only `time` has the role `time`."""
    parts = column_key(title).split("_")
    unit = unit_named(parts[-1]) if len(parts) > 1 and parts[-1] != "day" else None
    if unit:
        parts = parts[: -2 if len(parts) > 2 and parts[-2] == "in" else -1]
    named = "_".join(part for part in parts if part not in (*_FILLER, "date", "day"))
    role = _ROLES.get(named)
    if ("date" in parts or "day" in parts) and "time" not in parts:
        return f"{role}_date" if role in INSTANTS else "date", None
    return role or (None if named or not title else "time"), unit


def read_asked(text: str) -> dict[str, str]:
    """`arrival=Created,departure=Closed`, or the roles of the columns in their order."""
    asked = {}
    for number, item in enumerate(text.split(","), start=1):
        role, equals, title = (part.strip() for part in item.partition("="))
        if role.lower() in _ASKABLE:
            asked[role.lower()] = title if equals else str(number)
        elif role not in ("", "-", "_"):
            raise InputError(
                f"--columns: {quoted(role)} is not one of {', '.join(_ASKABLE)}. "
                "Write it like arrival=Created,departure=Closed."
            )
    return asked


def _is_enough(positions: dict[str, int]) -> bool:
    return bool(positions.keys() & {"arrival", "interarrival"} and positions.keys() & {"departure", "service"})


def _asked_position(header: list[str], title: str) -> int | None:
    if title.isascii() and title.isdigit():
        return int(title) - 1 if len(title) < 9 and 1 <= int(title) <= len(header) else None
    return next((i for i, own in enumerate(header) if column_key(own) == column_key(title)), None)


def positions_in(header: list[str], asked: dict[str, str]) -> dict[str, int] | None:
    """The column of each role, if this row is a header that gives enough of them."""
    positions = {role: i for role, title in asked.items() if (i := _asked_position(header, title)) is not None}
    if len(positions) < len(asked):
        return None
    only_dates = _is_enough(positions)
    for i, title in enumerate(header):
        role = role_and_unit(title)[0]
        if role is None or role in asked or i in positions.values() or (only_dates and not role.endswith("date")):
            continue
        if role in positions and role != "time":
            raise InputError(
                f"Both {quoted(header[positions[role]])} and {quoted(title)} could be the {role}. "
                f"Choose with --columns {role}=TITLE."
            )
        positions.setdefault(role, i)
    # A date that stands alone holds the whole instant, and a log with no arrivals begins each job at its start.
    for role, stand_in in (*((role, f"{role}_date") for role in INSTANTS), ("arrival", "time"), ("arrival", "start")):
        if role not in positions and stand_in in positions and (role != "arrival" or "interarrival" not in positions):
            positions[role] = positions.pop(stand_in)
    for unused in ("time", *(["interarrival"] if "arrival" in positions else [])):
        positions.pop(unused, None)
    return positions if _is_enough(positions) else None
