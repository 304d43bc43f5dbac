"""The command line: thin commands over the public Python functions."""
