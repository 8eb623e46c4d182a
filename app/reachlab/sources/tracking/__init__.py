"""The participant's real hand, as a second source beside the EEG."""
