"""A station's layout, found from what its relays do in ordinary traffic (docs/learning.md).

`history` keeps the relays' changes. `survey` reads them with a plan that only says which input
plays which role: first the joints, then from the trains' paths the points, signals and routes.
`station` writes a survey as a station file, and `audit` compares it with the file that there is.
"""
