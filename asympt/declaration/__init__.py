"""What a derivation states: its result, parameters, exact reference and source."""
