"""How good each electrode's signal is."""
