"""What a learner is, one file for each, and the registry that names them."""
