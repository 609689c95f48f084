"""`write`: saving an instance."""

from crsolve.instance import Instance
from crsolve.io import gcc
from crsolve.io.output import write_text
from crsolve.io.source import FilePath


def write(instance: Instance, path: FilePath) -> None:
    """Save an instance as ``.gcc``."""
    write_text(path, gcc.render(instance))
