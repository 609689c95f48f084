"""Text for people: notices on standard error, and users' names made safe to show."""

import logging
import re
import sys

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name in a file cannot steer the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(message: str) -> None:
    """Print on standard error, above any live display of rich."""
    print(printable(message), file=sys.stderr, flush=True)


def silence() -> None:
    """Drop the notices from here on, for ``--quiet``."""
    logging.getLogger("crsolve").setLevel(logging.WARNING)


class Notices(logging.Handler):
    """Shows the library's log."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())
