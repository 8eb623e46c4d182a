"""What each channel is, where it lies, and how it is referenced."""
