"""Huang's triangular test: error rates, expected stopping time and the minimax design.

Brownian motion with drift δ stops at x = a − bt (reject) or at x = −a' + b't (accept).
The error rates are α = exp(−m) at δ = −1 and β = α^ρ at δ = 1, and R = 1/(1 + √ρ).
"""
