"""ScotRail Direct Address Multiplex (DAM) remote control. The CMU only listens."""
