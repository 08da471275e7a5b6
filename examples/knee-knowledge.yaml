# Nothing in a tier causes anything in an earlier one.
tiers:
  - [age, smoker]
  - [bmi]
  - [pain]
  - [therapy]
  - [steps, recovered]
