"""What reading tells the user: routine choices in a few short lines, and warnings apart from them."""

import logging
from collections.abc import Iterator
from itertools import chain

_WIDTH = 110


class Notice:
    """The remarks on one reading. Each is made once, however often it is added.

    Attributes
    ----------
    topic
        What is being read. The routine remarks on one topic share a line.
    warnings
        What may make the instance another than the user meant.
    """

    def __init__(self) -> None:
        self.topic = "graph"
        self.warnings: list[str] = []
        self._routine: dict[str, list[str]] = {self.topic: []}

    def __iter__(self) -> Iterator[str]:
        return chain(*self._routine.values(), self.warnings)

    def append(self, remark: str) -> None:
        if remark not in (remarks := self._routine.setdefault(self.topic, [])):
            remarks.append(remark)

    def warn(self, remark: str) -> None:
        if remark not in self.warnings:
            self.warnings.append(remark)

    def log(self, name: str) -> None:
        """Routine choices go to the level INFO, and each warning to WARNING."""
        lines = [f"Read {name}"]
        for topic, remarks in self._routine.items():
            for i, remark in enumerate(remarks):
                if (topic != "graph" and not i) or len(lines[-1]) + len(remark) > _WIDTH:
                    lines.append(f"  {remark}")
                else:
                    lines[-1] += f"; {remark}" if i else f": {remark}"
        logger = logging.getLogger("crsolve")
        if any(self._routine.values()):
            logger.info("\n".join(lines))
        for warning in self.warnings:
            logger.warning("Warning: %s.", warning)
