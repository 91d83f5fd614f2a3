"""Tests of `--report` in a browser."""
