"""``python -m kofnlib`` is the ``kofnlib`` command."""

from kofnlib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
