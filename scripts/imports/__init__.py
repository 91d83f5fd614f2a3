"""The check of imports. `scripts/check-imports` runs it."""
