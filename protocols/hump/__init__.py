"""Hump yard (KSAU SP) to monitoring system (STDM), RZD 04872837.50 1520 002-01 TR.

The CMU is the STDM: the client for reference data and real time, the server for maintenance.
"""
