"""`python -m walras`, for machines where the `walras` command is not on the path."""

import sys

from .toolkit.cli import main

sys.exit(main())
