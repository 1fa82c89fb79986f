"""Rules, the engine that applies them, and the life of the alarms that they raise."""
