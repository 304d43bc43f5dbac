"""Projects: finding derivations, caching, and all-or-nothing writing."""
