"""Speed, as ratios within one run. `make bench` writes the result to results/benchmark.md."""
