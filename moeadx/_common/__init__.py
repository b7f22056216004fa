"""What every layer needs: checks of arguments, files, optional imports and weight vectors."""
