"""compare_tips.py RUN < TIPS prints how far the tips are from the run's last, in rod lengths.

It fails unless they are well within the run's tolerance.
"""

import sys

import metachron
import numpy as np

run = metachron.load(sys.argv[1])
wanted, tips = run.frames[-1].position[:, -1], np.loadtxt(sys.stdin)
assert tips.shape == wanted.shape
gap = np.linalg.norm(tips - wanted, axis=1).max() / run.deck["rod"]["length"]
print(f"{gap:.1e}")
sys.exit(0 if gap < 0.15 * run.deck["time"]["tolerance"] else 1)
