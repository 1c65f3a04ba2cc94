"""``python -m dsge_ss`` is the ``dsge-ss`` command."""

import sys

from dsge_ss.cli import main

if __name__ == "__main__":
    sys.exit(main())
