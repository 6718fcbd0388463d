"""``python -m rmeptk``."""

import sys

from rmeptk.cli import main

if __name__ == "__main__":
    sys.exit(main())
