"""One session: its plan, its runs and its folder."""
