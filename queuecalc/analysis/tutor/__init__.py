"""Checking a student's answer."""
