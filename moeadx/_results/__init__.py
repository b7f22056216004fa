"""What a search returns. It is plain data, and knows no search."""
