"""The one shape that every answer has."""
