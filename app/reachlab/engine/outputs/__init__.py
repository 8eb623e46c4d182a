"""What a live session sends to other programs, and records from them."""
