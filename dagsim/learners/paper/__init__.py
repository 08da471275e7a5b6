"""The learners of Daskalakis, Kandiros and Yao, and the one they compare with."""
