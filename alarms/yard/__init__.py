"""A station as rules see it: parts, what each is, and how they are related."""
