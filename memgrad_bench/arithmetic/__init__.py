"""Arithmetic that gives the same bits on every machine: sums in one fixed order, and our own elementary functions."""
