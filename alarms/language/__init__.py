"""The rule language (S 99 §3.2): from a rule's text to a checked `Rule`."""
