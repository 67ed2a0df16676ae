"""Accuracy and speed beside the paper and beside other libraries. Run `python -m benchmarks`."""
