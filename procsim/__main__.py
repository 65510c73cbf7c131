"""`python -m procsim`, which is the same as the `procsim` command."""

import sys

from procsim.cli import main

if __name__ == "__main__":
    sys.exit(main())
