"""The rules behind each verdict in results/README.md."""
