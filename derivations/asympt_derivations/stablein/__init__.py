"""Limit laws of the crossing-hazards test (Stablein and Koutrouvelis, 1985)."""

SOURCE = "Stablein and Koutrouvelis (1985), Biometrics 41, 643-652"
