"""The rare steps on the whole population: scales, tolerances and weights."""
