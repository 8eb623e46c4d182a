"""Re-analysing every session of a study with several decoders, and comparing them."""
