"""Co-adaptive motor imagery (Mondini 2019, chapter 3): the updates, and the review."""
