"""Data loggers, a ring of them and an FEP, behaving as IRS:S 99 Annexure A describes.

All but `wire` is pure: bytes in, bytes out, and the time is passed in.
"""
