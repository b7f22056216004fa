"""Noisy functions: repeated evaluations, and their means."""
