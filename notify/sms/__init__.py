"""What SMS needs beyond the other channels: its alphabet, registered templates and a gateway."""
