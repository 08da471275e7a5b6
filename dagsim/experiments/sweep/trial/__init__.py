"""One trial: draw a model and its samples, run a learner, and score its graph."""
