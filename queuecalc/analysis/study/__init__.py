"""The study commands: distributions, Poisson streams, Little's law and the exercises."""
