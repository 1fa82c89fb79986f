"""Station files made from spreadsheets, and how two versions differ. No database."""
