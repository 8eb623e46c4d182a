"""The review of pursuit tracking (Mondini 2019, chapter 4)."""
