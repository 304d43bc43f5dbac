"""The series core: truncated series, written once over a coefficient domain."""
