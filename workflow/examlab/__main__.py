"""``python -m examlab``, which the rules use so that they need nothing on PATH."""

import sys

from examlab.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
