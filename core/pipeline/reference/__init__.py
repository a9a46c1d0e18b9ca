"""Samples and reference data: what is learnt from, and what a result is assessed against."""
