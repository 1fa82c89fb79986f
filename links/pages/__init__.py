"""The network screen, loggers, commands, link set-up and the telegram viewer."""
