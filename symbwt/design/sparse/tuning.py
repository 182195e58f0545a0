"""The constants of the sparse searches that no theory fixes.

`benchmarks.fit_tuning` chooses them, and the shape of the cost, on made-up signals alone.
Change one only on such evidence: real recordings must stay unseen, to judge by.
"""

# The cost's knee, in thresholds, for a search from afar and for its last steps. A blunter corner
# leaves fewer local minima, and a sharper one is nearer to the SNR.
SEARCH_KNEE = 1.4
LAST_KNEE = 1.0
# Each sample adds this to every curvature, so that flat directions take no wild steps.
DAMPING = 1e-3
# Short data is repeated at up to this many shifts.
MOST_COPIES = 32
# Times the root of a cost, as its noise grows: the saving that a bank or a split has to show.
DOUBT = 0.0
# With this many samples to a tap, a loss of one wavelet on held-out data means that the data
# changes, and not that the design has fitted noise. The benchmark prefers 0 by 0.004 dB, but then
# one short white noise in three gets a bank of its own.
AMPLE = 100.0
