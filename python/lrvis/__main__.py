"""`python -m lrvis` is the command `lrvis`."""

from ._command import main

if __name__ == "__main__":
    raise SystemExit(main())
