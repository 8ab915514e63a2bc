"""`python -m crs_py` is the `crs` command."""

from crs_py.cli import main

raise SystemExit(main())
