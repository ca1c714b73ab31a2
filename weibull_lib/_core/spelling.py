"""How a message names an option: as `years=` in Python, and as `--years` in a shell."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_SHELL = ContextVar("shell", default=False)
_ANY_VALUE = object()
#: The flags that stand for an option together with its value.
_SWITCHES = {
    ("dayfirst", True): "--dayfirst",
    ("dayfirst", False): "--monthfirst",
    ("time", False): "--no-time",
}


@contextmanager
def for_the_shell(shell: bool = True) -> Iterator[None]:
    """Within this, messages name the command's flags. Other threads are not affected."""
    token = _SHELL.set(shell)
    try:
        yield
    finally:
        _SHELL.reset(token)


def in_the_shell() -> bool:
    """Whether messages now name flags. A worker process does not inherit this: pass it on."""
    return _SHELL.get()


def spelled(*, python: str, shell: str) -> str:
    """Return the wording for Python or for the shell, where `option` cannot write the advice."""
    return shell if in_the_shell() else python


def option(name: str, value: object = _ANY_VALUE) -> str:
    """Write an option, with a value if one is given, so that it can be pasted.

    Examples
    --------
    >>> option("years"), option("missing", [99, "M"])
    ('years=', "missing=[99, 'M']")
    >>> with for_the_shell():
    ...     option("years"), option("missing", [99, "M"])
    ('--years', '--missing 99 M')
    """
    if not in_the_shell():
        return f"{name}=" if value is _ANY_VALUE else f"{name}={value!r}"
    flag = "--" + name.replace("_", "-")
    if value is _ANY_VALUE:
        return flag
    if isinstance(value, bool):
        return _SWITCHES.get((name, value), flag)
    if isinstance(value, Mapping):  # the flag is repeated, as in --where a=1 --where a=2
        pairs = [f"{key}={each}" for key in value for each in _as_list(value[key])]
        return " ".join(f"{flag} {shlex.quote(pair)}" for pair in pairs)
    words = [str(each) for each in _as_list(value)]
    if name == "by":  # this flag is repeated too
        return " ".join(f"{flag} {shlex.quote(word)}" for word in words)
    return f"{flag} {shlex.join(words)}" if words else f"{flag} none"


def _as_list(value: object) -> list[object]:
    """Return the items of a list or tuple, and any other value as a list of one."""
    return list(value) if isinstance(value, list | tuple) else [value]
