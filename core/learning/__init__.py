"""Learners that any method may use."""
