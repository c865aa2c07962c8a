"""Bayesian updating of failure rates and demand rates."""
