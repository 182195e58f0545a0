"""Numbers from print, for the checks to compare with.

The experiments are tables 4.1, 4.2 and 4.4 to 4.10 of the doctoral thesis behind BWT inversion
(see Doğan and Gerek, doi:10.1155/2011/753572), with the four decimals that it gives.
"""

from dataclasses import dataclass

from symbwt.design.inversion.descent import Over

# The block coding gains, in dB by size, that transform coding takes as its yardstick.
AR1_RHO = 0.95
AR1_BLOCK_GAINS = {
    "DCT": {4: 7.5701, 8: 8.8259, 16: 9.4555},
    "KLT": {4: 7.5825, 8: 8.8462, 16: 9.4781},
}


@dataclass(frozen=True)
class IterationTable:
    """Descents towards a stock wavelet's matrix: the iterations by step, None for a failure."""

    over: Over
    wavelet: str
    size: int
    tolerance: float
    iterations: dict[float, int | None]


@dataclass(frozen=True)
class Printed:
    """What is printed about one bank; None for what is not."""

    gain: float
    variances: tuple[float, ...]
    alpha: float | None = None
    lowpass: tuple[float, ...] | None = None
    error: float | None = None
    column_order: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Experiment:
    """One image along one axis: three banks of four taps, and two of eight."""

    image: str
    axis: str
    inversion: Printed
    max_gain: Printed
    db2: Printed
    angles: tuple[float, ...]
    reported: Printed
    db4: Printed


ITERATION_TABLES = (
    IterationTable(
        "taps",
        "db4",
        8,
        1e-05,
        {
            0.0004: 1959,
            0.0005: 1570,
            0.0006: 1310,
            0.0007: 1125,
            0.0008: 986,
            0.0009: 878,
            0.001: 791,
            0.0011: 720,
            0.0012: 661,
            0.0013: 611,
            0.0014: 569,
            0.0015: None,
        },
    ),
    IterationTable(
        "alpha",
        "db2",
        4,
        1e-06,
        {0.5: None, 0.4: 14, 0.3: 4, 0.2: 6, 0.1: 16, 0.05: 35, 0.01: 183, 0.005: 368, 0.001: 1847},
    ),
)

# The SHA-256 of each image's 512 × 512 bytes, row by row.
IMAGE_DIGESTS = {
    "mandril_gray": "60dc59545f4f4201a8def8be58476b08f2d6f964619cdf179d6ee4c90af5469f",
    "peppers_gray": "6c84d8dccf7ba39d4b07b6981e6a0f1369a802945021fd2c36e37214c29b143b",
}

EXPERIMENTS = (
    Experiment(
        "mandril_gray",
        "rows",
        inversion=Printed(
            7.1926,
            (0.089, 0.0076, 0.0003, 0.0007),
            alpha=1.1987,
            lowpass=(0.5544, 0.8114, 0.1527, -0.1043),
        ),
        max_gain=Printed(
            9.4769,
            (0.0892, 0.008, 0.0002, 0.0003),
            alpha=0.9481,
            lowpass=(0.4345, 0.847, 0.2726, -0.1398),
        ),
        db2=Printed(9.0181, (0.0892, 0.0078, 0.0002, 0.0004)),
        angles=(0.1076, 1.7306, 2.451),
        reported=Printed(
            19.4572,
            (0.1598, 0.0187, 0.0045, 0.0095, 0, 0, 0.0005, 0.0001),
            error=6.621,
            column_order=(1, 8, 2, 7, 3, 6, 4, 5),
        ),
        db4=Printed(11.1199, (0.1574, 0.0189, 0.0038, 0.0092, 0, 0.0001, 0.0014, 0.0006)),
    ),
    Experiment(
        "mandril_gray",
        "columns",
        inversion=Printed(
            4.3168,
            (0.0867, 0.0084, 0.0005, 0.0029),
            alpha=1.2246,
            lowpass=(0.5661, 0.8061, 0.141, -0.099),
        ),
        max_gain=Printed(
            4.6043,
            (0.0868, 0.0085, 0.0004, 0.0028),
            alpha=1.0359,
            lowpass=(0.4775, 0.8379, 0.2296, -0.1308),
        ),
        db2=Printed(4.6032, (0.0868, 0.0085, 0.0004, 0.0028)),
        angles=(0.2639, 1.7654, 2.3397),
        reported=Printed(
            10.8046,
            (0.1595, 0.0178, 0.005, 0.0121, 0, 0.0001, 0.0031, 0.0007),
            error=0.3251,
            column_order=(8, 1, 7, 2, 6, 3, 5, 4),
        ),
        db4=Printed(8.7974, (0.161, 0.0182, 0.0062, 0.0125, 0.0001, 0.0001, 0.0023, 0.0007)),
    ),
    Experiment(
        "peppers_gray",
        "rows",
        inversion=Printed(
            13.5035,
            (0.1738, 0.002, 0.0005, 0.0006),
            alpha=1.1512,
            lowpass=(0.5324, 0.8205, 0.1747, -0.1134),
        ),
        max_gain=Printed(
            13.7553,
            (0.1739, 0.002, 0.0005, 0.0006),
            alpha=1.0371,
            lowpass=(0.4781, 0.8378, 0.229, -0.1307),
        ),
        db2=Printed(13.7534, (0.1739, 0.002, 0.0005, 0.0006)),
        angles=(0.1145, 1.7522, 2.4255),
        reported=Printed(
            21.771,
            (0.339, 0.0081, 0.0008, 0.0022, 0.0004, 0.0005, 0.0006, 0.0004),
            error=1.6738,
            column_order=(1, 8, 2, 7, 3, 6, 4, 5),
        ),
        db4=Printed(21.0646, (0.3363, 0.0086, 0.0009, 0.0023, 0.0005, 0.0004, 0.0006, 0.0005)),
    ),
    Experiment(
        "peppers_gray",
        "columns",
        inversion=Printed(
            13.0679,
            (0.1748, 0.0019, 0.0006, 0.0008),
            alpha=1.1597,
            lowpass=(0.5364, 0.8189, 0.1707, -0.1118),
        ),
        max_gain=Printed(
            13.2861,
            (0.1749, 0.0018, 0.0005, 0.0007),
            alpha=1.0372,
            lowpass=(0.4781, 0.8378, 0.229, -0.1307),
        ),
        db2=Printed(13.2847, (0.1749, 0.0018, 0.0005, 0.0007)),
        angles=(3.0985, 1.7363, 2.5385),
        reported=Printed(
            20.2952,
            (0.345, 0.0064, 0.001, 0.0022, 0.0005, 0.0005, 0.0009, 0.0005),
            error=1.0668,
            column_order=(1, 8, 2, 7, 3, 6, 4, 5),
        ),
        db4=Printed(20.0228, (0.3463, 0.0071, 0.0011, 0.0024, 0.0005, 0.0005, 0.0008, 0.0006)),
    ),
)
