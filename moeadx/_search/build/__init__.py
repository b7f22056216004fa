"""From an algorithm and a problem to the engine's parts."""
