"""Circular arm movement against rest (Almeida 2017)."""
