"""From an algorithm and a model to an engine, and the steps that Python takes for it."""
