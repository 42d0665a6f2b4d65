"""Probability laws: what any random quantity can be asked, and the named distributions."""
