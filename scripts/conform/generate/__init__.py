"""Random models: for Maude on the library of the paper, and `.rwn` with strategies or rates."""
