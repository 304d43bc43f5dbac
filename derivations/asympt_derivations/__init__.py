"""The built-in derivations: one topic a module or package."""
