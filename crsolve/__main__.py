"""``python -m crsolve`` is the command ``crsolve``."""

from crsolve.cli import main

if __name__ == "__main__":
    main()
