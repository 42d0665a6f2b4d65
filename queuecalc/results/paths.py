"""Dotted paths into a result, such as `Pn.3`. A value may be a function, called only if it is needed."""

from typing import Any

from queuecalc.errors import InputError, did_you_mean, quoted


def forced(container: Any, key: Any) -> Any:
    value = container[key]
    if callable(value):
        container[key] = value = value()
    return value


def is_list(value: object) -> bool:
    """A list, or a numpy array, known without importing numpy."""
    return isinstance(value, list) or getattr(value, "ndim", 0) > 0


def follow(tree: Any, path: str, option: str) -> Any:
    """The value at a path. In a list with one item per state, a state's name will do for its position."""
    value, walked = tree, ""
    for part in path.split("."):
        if value is None:
            return None
        if isinstance(value, dict):
            value = forced(value, _key(value, part, option, walked))
        elif is_list(value):
            names = forced(tree, "states") if "states" in tree and not part.isdecimal() else []
            value = value[_position(value, part, names, option, walked)]
        else:
            raise InputError(f"{option} {quoted(path)}: {walked} is a single value. End the path there.")
        walked = f"{walked}.{part}".lstrip(".")
    return value


def _key(mapping: dict[str, Any], part: str, option: str, walked: str) -> str:
    if part in mapping:
        return part
    spelled = part.replace("-", "_").lower()
    if matches := [key for key in mapping if key.lower() == spelled]:
        return matches[0]
    raise InputError(
        f"{option}: {walked or 'this result'} has no key {quoted(part)}.{did_you_mean(part, mapping)} The keys are "
        f"{', '.join(mapping)}."
    )


def _position(items: Any, part: str, names: list[str], option: str, walked: str) -> int:
    if len(names) == len(items) and part in names:
        return names.index(part)
    if not (part.isdecimal() and len(part) < 12 and int(part) < len(items)):
        raise InputError(
            f"{option}: {walked or 'this list'} has no item {quoted(part)}. Use a position from 0 to {len(items) - 1}."
        )
    return int(part)


def without_positions(path: str) -> str:
    return ".".join(part for part in path.split(".") if not part.isdecimal())
