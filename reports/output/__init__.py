"""A report as plain data, and each form that it can take. No database."""
