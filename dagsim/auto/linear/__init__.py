"""The linear model of a node given its parents, which needs only a covariance matrix."""
