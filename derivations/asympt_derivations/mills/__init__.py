"""Mills' ratio M(x) = Q(x)/φ(x), which satisfies M' = xM − 1."""
