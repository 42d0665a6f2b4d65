"""Timings, each a ratio within one run. `python -m tests.benchmarks [NAME…]` runs them."""
