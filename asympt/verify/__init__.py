"""Checks against exact references in mpmath, with their report and plots."""
