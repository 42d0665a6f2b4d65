"""From a question to a `Result`, and what can be asked of any result."""
