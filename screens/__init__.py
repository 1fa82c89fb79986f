"""The test room's screens: wall, alarm list, yard, replay, events, trends and train chart."""
