"""Results to files: tables, text and figures."""
