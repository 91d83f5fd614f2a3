"""Random Maude models on the library of the paper."""
