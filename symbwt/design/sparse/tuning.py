"""The constants of the sparse searches that no theory fixes.

`benchmarks.fit_tuning` chooses them, and the shape of the cost, on made-up signals alone.
Change one only on such evidence: real recordings must stay unseen, to judge by.
"""

# The cost's scale, in thresholds, for a search from afar and for its last steps. A blunter corner
# leaves fewer local minima, and a sharper one is nearer to the SNR.
SEARCH_SCALE = 1.4
LAST_SCALE = 1.0
# Each sample adds this to every curvature, so that flat directions take no wild steps.
DAMPING = 1e-3
# Short data is repeated at up to this many shifts.
MOST_COPIES = 32
# A piece is faded in and out over this many samples.
FADE = 256
# The effort. More gains little for its time: the samples that the search from afar works on, the
# evaluations in a descent, and the fresh starts of a subtree times its taps.
SEARCH_SAMPLES = 49152
STEPS = 25
RESTART_TAPS = 64
# The evaluations in the descent that follows each new level.
GROWTH_STEPS = 50
# The depth that is chosen exceeds by this the one that is best on held-out data.
EXTRA_LEVELS = 1
# With this many samples to a tap, a loss of one wavelet on held-out data means that the data
# changes, and not that the design has fitted noise. The benchmark prefers 0 by 0.004 dB, but then
# one short white noise in three gets a bank of its own.
AMPLE = 100.0

# Denoising. The numbers of neighbours whose gains are mixed, beside the whole band.
WIDTHS = (1, 3, 9, 27, 81, 243)
# The mean square of w neighbours has to exceed that of the noise by this over √w.
CAUTION = 3.0
# The shifts that are averaged.
SHIFTS = 16
# Estimated coloured noise has a power no steeper than the frequency to this exponent, either way.
STEEPEST = 1.0
# In dB: a floor that varies by more is not white. Pink noise gives 3 or more.
FLATNESS = 2.0
