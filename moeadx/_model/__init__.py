"""What the user described: variables, outputs, constraints, adapters and native functions."""
