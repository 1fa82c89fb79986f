"""Languages, and what every page is given."""

LANGUAGE_CODE = "en"
PAGE_CONTEXT: list[str] = []
