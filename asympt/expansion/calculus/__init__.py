"""What the rules for integrals and sums share."""
