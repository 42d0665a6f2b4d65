"""A command-line calculator for queues and Markov chains.

The command line and its output are the public interface. These modules are internal.
"""

__version__ = "0.1.0"
