"""What to say to a keyword that another optimiser has."""

_MEANT = {
    "rng": "seed random_state random_seed",
    "max_evals": "n_gen n_evals n_eval maxiter max_iter maxfev maxfun n_iter n_trials n_calls "
    "budget generations iterations termination",
    "batched": "vectorized vectorised vectorize",
    "workers": "n_jobs jobs n_workers num_workers processes parallel executor client",
    "pop_size": "popsize population population_size",
    "progress": "verbose disp show_progress_bar",
    "objectives": "directions",
    "algorithm": "method strategy sampler",
    "bounds": "variables space search_space xl xu",
    "n_ineq": "n_ieq_constr n_constr",
    "n_eq": "n_eq_constr",
    "x0": "init initial",
    "on_error": "catch",
    "fun": "func f",
    "max_time": "time_limit",
}
_OF_MINIMIZE = "batched workers progress on_error fun max_time"

FOR_MINIMIZE = {
    word: f"did you mean {meant!r}?" for meant, words in _MEANT.items() for word in words.split()
}
FOR_OPTIMIZER = FOR_MINIMIZE | {
    word: "with an Optimizer, evaluating, stopping and saving are up to your loop; see minimize"
    for words in (
        *(_MEANT[meant] for meant in _OF_MINIMIZE.split()),
        f"{_OF_MINIMIZE} args asynchronous batch_size callback checkpoint patience timeout",
    )
    for word in words.split()
}
