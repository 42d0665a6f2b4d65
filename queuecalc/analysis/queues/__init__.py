"""The answer to a queue command, and the questions that add to it."""
