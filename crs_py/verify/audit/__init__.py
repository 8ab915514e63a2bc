"""The audit of a result from any implementation, behind `crs check`. docs/check.md describes it."""
