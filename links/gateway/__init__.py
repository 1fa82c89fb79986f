"""The gateway: keeps every link open, and puts what arrives in the inbox before it is answered."""
