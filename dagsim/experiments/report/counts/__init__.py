"""How many samples a learner needs, and how that count grows."""
