"""What the simulated participant adds to the EEG for a `Demand`: one module for each response."""
