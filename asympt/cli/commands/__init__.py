"""One module a command: ``two_lines.command`` is ``asympt two-lines``.

``asympt --help`` imports them all, so heavy imports belong inside the functions.
"""
