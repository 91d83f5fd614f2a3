"""The conformance checks. `cli` lists the suites, and each is a module of `suites`."""
