"""Backups that do not depend on the kind of database, so that they can also move a site."""
