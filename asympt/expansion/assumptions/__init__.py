"""What is assumed of the parameters, and the cases into which open questions split them."""
