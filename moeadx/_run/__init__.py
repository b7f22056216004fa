"""`minimize` and `Optimizer`: drivers, workers and stopping."""
