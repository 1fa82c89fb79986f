"""Old events, moved out of the database into compressed files and back again."""
