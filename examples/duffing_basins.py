"""Labels the attractors of duffing_basins.json, and draws their basins.

Run it with: python examples/duffing_basins.py [PICTURE.png]
"""

import sys
from pathlib import Path

import twinleap

result = twinleap.run(Path(__file__).with_suffix(".json"))
found = twinleap.basins(result, ["max_x", "min_x"])
for number, share, (high, low) in zip(
    found.attractor.values, found.share.values, found.centre.values, strict=True
):
    print(f"attractor {number}: x from {low:.3f} to {high:.3f}, share {share:.1%}")

result["attractor"] = found.basin
twinleap.plot(result, sys.argv[1] if len(sys.argv) > 1 else "duffing_basins.png", color="attractor")
