"""Independent components: finding them, proposing those of eyes and muscles, and removing them."""
