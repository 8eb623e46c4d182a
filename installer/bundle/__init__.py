"""The desktop bundle, which needs no Python. Each system builds its own."""
