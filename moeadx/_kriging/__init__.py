"""The statistical model: a Gaussian process for each output. It knows nothing of the search.

`coordinates` turns designs into points, and `observations` merges repeated ones. `fit` chooses one
of the `warps` and the hyperparameters under their `priors`. `prediction` speaks the user's terms.
"""
