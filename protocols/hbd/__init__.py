"""Hot box indicator: the interface unit's switchboard channel and its two lines."""
