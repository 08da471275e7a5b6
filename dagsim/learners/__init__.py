"""One file per learner, the registry that names them, and the checks around a fit."""
