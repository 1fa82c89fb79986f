"""Draws a station as a signalling panel, from its plan alone. Free of Django.

Theory of operation. A station file says what joins what, and nothing of where it is.

1. `sides` decides which neighbours lie to the left of each track and which to the right.
2. `network` opens each track out into rails that run between joints, forks and ends.
3. `layout` keeps straight whatever is reached over points lying normal. `stacking` orders these
   lines so that few cross, and `spacing` gives every place its column and its row.
4. `overrides` moves whatever an engineer has dragged elsewhere.
5. `panel` draws the gear (`symbols`, `tray`), and `labels` finds each name a free spot.

The drawing has no state of its own. Like a real panel it is wired: each part has an `indication`,
a list of relay tests that says how it is lit. The server and the browser read the same wiring.
"""

from stations.yard.overrides import Overrides, check_drawing
from stations.yard.panel import Panel, draw

__all__ = ["Overrides", "Panel", "check_drawing", "draw"]
