"""Tools for sequential tests and boundary crossing, built on the generated code."""
