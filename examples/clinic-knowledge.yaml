# Nothing in a tier causes anything in an earlier one.
tiers:
  - [age]
  - [salt, exercise, dose]
  - [weight, crp, pressure, pulse]
