"""The engine's line to the window and the stage, and what they say to each other."""
