"""The connected source, and the judging of its electrodes."""
