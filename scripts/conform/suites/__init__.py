"""One module for each suite, with a `run` that takes a `Context` and a `Tally`."""
