"""Closed forms for one-sided group sequential tests (Barber and Jennison)."""

SOURCE = "Barber and Jennison, Optimal asymmetric one-sided group sequential tests"
