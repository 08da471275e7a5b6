"""The limit: Bayes rules that no learner can beat on average."""
