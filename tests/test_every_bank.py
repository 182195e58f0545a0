"""Every producer of a bank, crossed with every consumer.

A producer gives what a user would hand on, and the four filters that it stands for, which come from
PyWavelets or from the result's own taps. Each consumer then gives PyWavelets' numbers or, for a
kind of bank that it cannot use, an error that says why and names what would work.

To add a producer, add a line to `LIVE` or to `STORED`.
"""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pytest
import pywt
import pywt.data
from PIL import Image
from scipy.fft import dct
from scipy.signal import freqz, upfirdn

import symbwt
from symbwt import AR1, FilterBank, SymbwtError, symbolic
from tests.reference import impulse_responses, polyphase_lowpass
from tests.subbands import ar1_signal, pywt_gain

pytestmark = pytest.mark.filterwarnings("ignore::symbwt.SymbwtWarning")

SIGNAL = ar1_signal(0.9, 288)
PIXELS = pywt.data.camera()[200:248, 200:248]

# The kinds of bank.
ORTHOGONAL, NO_MOMENT, BIORTHOGONAL = "orthogonal", "no vanishing moment", "biorthogonal"
MANY_BANDS, TREE = "many bands", "tree"
# Why a consumer cannot use a kind, and then something that can.
REFUSALS = {
    NO_MOMENT: "no vanishing moment.*subband_transform",
    BIORTHOGONAL: "is biorthogonal.*needs an orthogonal bank.*lifting_scheme",
    MANY_BANDS: r"has \d+ bands.*needs two.*subband_transform",
    TREE: r"tree of \d+ banks.*its own transform",
}


@dataclass(frozen=True)
class Made:
    """What is handed on, its kind, and its analysis and synthesis filters."""

    given: Any
    kind: str
    filters: Any = None

    @property
    def analysis(self):
        return np.split(np.array(self.filters), 2)[0]

    @property
    def synthesis(self):
        return np.split(np.array(self.filters), 2)[1]

    @property
    def wavelet(self):
        return pywt.Wavelet(filter_bank=np.array(self.filters))

    def handed_as(self, given):
        return Made(given, self.kind, self.filters)


def orthogonal(given, lowpass=None, kind=ORTHOGONAL):
    lowpass = np.array(given.lowpass if lowpass is None else lowpass, float).ravel()
    rec_lo = lowpass[::-1]
    rec_hi = pywt.qmf(rec_lo)
    return Made(given, kind, [lowpass, rec_hi[::-1], rec_lo, rec_hi])


def stock(given, name):
    wavelet = pywt.Wavelet(name)
    return Made(given, ORTHOGONAL if wavelet.orthogonal else BIORTHOGONAL, wavelet.filter_bank)


def lifted(scheme):
    """The analysis filters are read off the scheme's own transform of impulses."""
    length = len(scheme.to_pywt().dec_lo)
    bands = np.array([scheme.transform(x, 1) for x in np.eye(2 * length)])
    dec_lo, dec_hi = bands[:, :, length // 2].T[:, length // 2 + 1 :][:, :length][:, ::-1]
    signs = (-1) ** np.arange(length)
    rec_lo, rec_hi = -signs * dec_hi, signs * dec_lo
    gain = dec_lo @ rec_lo[::-1]
    return Made(scheme, BIORTHOGONAL, [dec_lo, dec_hi, rec_lo / gain, rec_hi / gain])


def problem():
    h = symbolic.tap_symbols(4)
    return symbolic.Problem(h, maximise=h[0]).solve()


def solved_pair():
    found = symbolic.Problem(symbolic.Biorthogonal(5, 3, symmetric=True), moments=2).solve()
    return stock(found, "bior2.2")


def solved_bands():
    family = symbolic.Orthogonal(6, bands=3)
    found = symbolic.Problem(family, minimise=symbolic.stopband_energy(family.lowpass, 1.5)).solve()
    rows = [found.best.lowpass, *found.bank.analysis[1:]]
    return Made(found, MANY_BANDS, [*rows, *np.flip(rows, 1)])


def one_split():
    basis = symbwt.fit(ar1_signal(0.9, 2048), levels=1, taps=4)
    return orthogonal(basis, basis.banks[""])


def unsmooth():
    (c, d), (s, t) = np.cos([0.3, 1.1]), np.sin([0.3, 1.1])
    taps = [c * d, c * t, -s * t, s * d]
    return orthogonal(FilterBank.of(taps), taps, NO_MOMENT)


def cosines():
    rows = dct(np.eye(3), axis=0, norm="ortho")
    return Made(FilterBank(rows), MANY_BANDS, [*rows, *rows[:, ::-1]])


TAPS = polyphase_lowpass([0.9])
BIOR = pywt.Wavelet("bior2.2")

LIVE = {
    "taps": lambda: orthogonal(TAPS, TAPS),
    "pywt.Wavelet": lambda: stock(pywt.Wavelet("db2"), "db2"),
    "FilterBank": lambda: stock(FilterBank.of("db2"), "db2"),
    "design": lambda: orthogonal(symbwt.design(SIGNAL, 4)),
    "inversion": lambda: orthogonal(symbwt.design(AR1(0.9), 4, "invert")),
    "stationary points": lambda: orthogonal(
        found := symbwt.stationary_points("dct", size=4), found.best.lowpass
    ),
    "stationary point": lambda: orthogonal(symbwt.stationary_points("dct", size=4).points[1]),
    "descent": lambda: orthogonal(symbwt.steepest_descent("dct", 0.1, size=4)),
    "solution": lambda: orthogonal(found := problem(), found.best.lowpass),
    "solution's point": lambda: orthogonal(problem().best),
    "biorthogonal solution": solved_pair,
    "solution of three bands": solved_bands,
    "basis of one split": one_split,
    "orthogonal scheme": lambda: stock(symbwt.lifting_scheme("db2"), "db2"),
    "bank without a moment": unsmooth,
    "biorthogonal name": lambda: stock("bior2.2", "bior2.2"),
    "5/3": lambda: stock("5/3", "bior2.2"),
    "pair": lambda: stock((np.trim_zeros(BIOR.dec_lo), np.trim_zeros(BIOR.rec_lo)), "bior2.2"),
    "four filters": lambda: stock(BIOR.filter_bank, "bior2.2"),
    "biorthogonal scheme": lambda: stock(symbwt.lifting_scheme("bior2.2"), "bior2.2"),
    "biorthogonal design": lambda: lifted(symbwt.design_biorthogonal(AR1(0.9), 2, 2, 0)),
    "quantised scheme": lambda: lifted(symbwt.lifting_scheme("9/7").quantise(6, levels=2)),
    "three bands": cosines,
    "basis": lambda: Made(symbwt.fit(ar1_signal(0.9, 2048), levels=2, taps=4), TREE),
}


def folder(result, path, **options):
    result.export(path, **options)
    return path


def file(result, path):
    result.save(path.with_suffix(".json"))
    return path.with_suffix(".json")


def taps_file(taps, path):
    np.savetxt(path.with_suffix(".txt"), taps)
    return path.with_suffix(".txt")


def quiet_folder(result, path):
    return folder(result, path, figures=False)


# Which live result is stored, and how.
STORED = {
    "file of taps": ("taps", taps_file),
    "design file": ("design", file),
    "design folder": ("design", quiet_folder),
    "design's filters.csv": ("design", lambda *place: quiet_folder(*place) / "filters.csv"),
    "basis file of one split": ("basis of one split", file),
    "basis folder of one split": ("basis of one split", quiet_folder),
    "basis file": ("basis", file),
    "basis folder": ("basis", quiet_folder),
    "orthogonal lift folder": ("orthogonal scheme", folder),
    "biorthogonal lift folder": ("biorthogonal scheme", folder),
    "quantised lift folder": ("quantised scheme", folder),
    "orthogonal bank folder": ("FilterBank", folder),
    "folder without a moment": ("bank without a moment", folder),
    "biorthogonal bank folder": ("pair", lambda pair, path: folder(FilterBank.of(pair), path)),
    "certificate": ("solution", lambda found, path: file(found.proof, path)),
    "three-band certificate": (
        "solution of three bands",
        lambda found, path: file(found.proof, path),
    ),
    "three-band folder": ("three bands", folder),
}


@pytest.fixture(scope="module")
def produce(tmp_path_factory):
    @cache
    def made(name):
        if name in LIVE:
            return LIVE[name]()
        source, store = STORED[name]
        path = store(made(source).given, tmp_path_factory.mktemp("banks") / "result")
        return made(source).handed_as(path)

    return made


def assert_close(ours, theirs, within=1e-9):
    np.testing.assert_allclose(ours, theirs, rtol=within, atol=within)


def reference_gain(made, signal=SIGNAL):
    """Of one stage with mirrored ends, weighted by the synthesis filters' squared norms."""
    bands, taps = made.analysis.shape
    if bands == 2:
        variances = np.var(pywt.dwt(signal, made.wavelet, "symmetric"), axis=1)
    else:
        mirrored = np.pad(signal, (taps - bands, taps - 1), "symmetric")
        variances = np.var([np.convolve(mirrored, h, "valid")[::bands] for h in made.analysis], 1)
    whole = signal.var() if made.kind == BIORTHOGONAL else variances.mean()
    return whole / np.prod(variances * np.sum(made.synthesis**2, axis=1)) ** (1 / bands)


def reference_bands(made):
    bands, taps = made.analysis.shape
    if bands == 2:
        return pywt.dwt(SIGNAL, made.wavelet, "periodization")
    wrapped = np.pad(SIGNAL, ((taps - bands) // 2, taps), "wrap")
    return [np.convolve(wrapped, h, "valid")[: len(SIGNAL) : bands] for h in made.analysis]


def filter_bank(made):
    bank = FilterBank.of(made.given)
    assert (bank.bands, bank.orthogonal) == (len(made.analysis), made.kind != BIORTHOGONAL)
    assert_close([*bank.analysis, *bank.synthesis], made.filters)
    parts = [
        upfirdn(g, upfirdn(h, SIGNAL, down=bank.bands), up=bank.bands)
        for h, g in zip(bank.analysis, bank.synthesis, strict=True)
    ]
    assert_close(sum(parts)[bank.analysis.shape[1] - 1 :][: len(SIGNAL)], SIGNAL)


def coding_gain(made):
    size = 2 if made.filters is None else len(made.analysis)
    assert_close(symbwt.coding_gain(SIGNAL, made.given, size), reference_gain(made))


def bwt_matrix(made):
    assert_close(symbwt.bwt_matrix(made.given, 8), impulse_responses(made.analysis[0], 8))


def matched_matrix(made):
    ours = symbwt.matched_matrix(made.given, 4, "columns=2,1,4,3 signs=+-++")
    theirs = impulse_responses(made.analysis[0], 4)[:, [1, 0, 3, 2]] * np.c_[[1, -1, 1, 1]]
    assert_close(ours, theirs)


def lattice_angles(made):
    assert_close(polyphase_lowpass(symbwt.lattice_angles(made.given)), made.analysis[0])


def subband_transform(made):
    low, details = bands = symbwt.subband_transform(SIGNAL, made.given, 1, "periodic")
    assert_close(np.vstack([low, details]), reference_bands(made))
    assert_close(symbwt.inverse_subband_transform(bands, made.given, "periodic"), SIGNAL)


def lifting_scheme(made):
    assert_close(symbwt.lifting_scheme(made.given).transform(SIGNAL, 1), reference_bands(made))


def encode(made):
    ours = symbwt.encode(PIXELS, step=8, bank=made.given)
    assert ours == symbwt.encode(PIXELS, step=8, bank=made.analysis[0])
    assert np.abs(symbwt.decode(ours) - PIXELS.astype(int)).max() < 16


def steepest_descent(made):
    target = dct(np.eye(4), axis=0, norm="ortho")
    run = symbwt.steepest_descent(target, 0.1, "taps", start=made.given, max_iterations=1)
    assert_close(run.errors[0], np.sum((target - impulse_responses(made.analysis[0], 4)) ** 2))


NOT_ORTHOGONAL = {BIORTHOGONAL, MANY_BANDS, TREE}
NOT_A_LATTICE = {NO_MOMENT, *NOT_ORTHOGONAL}
# Each consumer, and the kinds that it refuses.
FUNCTIONS = {
    filter_bank: {TREE},
    coding_gain: {TREE},
    subband_transform: {TREE},
    lifting_scheme: {MANY_BANDS, TREE},
    bwt_matrix: NOT_ORTHOGONAL,
    matched_matrix: NOT_ORTHOGONAL,
    steepest_descent: NOT_ORTHOGONAL,
    lattice_angles: NOT_A_LATTICE,
    encode: NOT_A_LATTICE,
}


@pytest.mark.parametrize("producer", [*LIVE, *STORED])
@pytest.mark.parametrize("consumer", FUNCTIONS, ids=lambda consumer: consumer.__name__)
def test_a_function_takes_the_bank_or_says_why_not(consumer, producer, produce):
    made = produce(producer)
    if made.kind in FUNCTIONS[consumer]:
        with pytest.raises(SymbwtError, match=REFUSALS[made.kind]):
            consumer(made)
    else:
        consumer(made)


def lift_command(made, run, tmp_path):
    result = run("lift", made.given, "--levels", 1)
    assert result["error"] < 1e-12
    lags = 0.95 ** np.abs(np.subtract.outer(*[range(made.analysis.shape[1])] * 2))
    weighted = np.diag(made.analysis @ lags @ made.analysis.T) * np.sum(made.synthesis**2, axis=1)
    assert_close(result["gain"], weighted.prod() ** -0.5)


def validate_command(made, run, tmp_path):
    result = run("validate", made.given)
    assert (result["passed"], result["bands"]) == (True, len(made.analysis))
    assert (result["kind"] == "biorthogonal") == (made.kind == BIORTHOGONAL)
    if made.kind != MANY_BANDS:
        stop_band = np.pi * np.linspace(result["stopband_edge"], 1, 2000)
        response = np.abs(freqz(made.analysis[0], worN=[0, *stop_band])[1])
        attenuation = 20 * np.log10(response[0] / response[1:].max())
        assert_close(result["filters"][0]["attenuation"], attenuation, 1e-4)


def encode_command(made, run, tmp_path):
    Image.fromarray(PIXELS).save(tmp_path / "in.png")
    run("encode", tmp_path / "in.png", tmp_path / "out.sbw", "--step", 8, "--bank", made.given)
    expected = symbwt.encode(PIXELS, step=8, bank=made.analysis[0])
    assert (tmp_path / "out.sbw").read_bytes() == expected


def compare_command(made, run, tmp_path):
    np.savetxt(tmp_path / "signal.csv", SIGNAL)
    result = run("compare", tmp_path / "signal.csv", "--design", made.given)
    assert_close(result["lowpass"], made.analysis[0])
    assert_close(result["table"][0]["gain"], pywt_gain(SIGNAL, made.wavelet, result["size"]))


COMMANDS = {
    lift_command: {MANY_BANDS, TREE},
    validate_command: {TREE},
    encode_command: NOT_A_LATTICE,
    compare_command: NOT_A_LATTICE,
}


@pytest.mark.parametrize("producer", ["biorthogonal name", "5/3", *STORED])
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.__name__)
def test_a_command_takes_the_bank_or_says_why_not(command, producer, produce, cli, tmp_path):
    def run(*arguments):
        outcome = cli(*arguments, "--json")
        if outcome.status == 2:
            raise SymbwtError(outcome.err)
        return json.loads(outcome.out)

    made = produce(producer)
    if made.kind in COMMANDS[command]:
        with pytest.raises(SymbwtError, match=REFUSALS[made.kind]):
            command(made, run, tmp_path)
    else:
        command(made, run, tmp_path)


@pytest.mark.parametrize("over", ["angles", "alpha"])
def test_a_descent_starts_at_a_banks_angles(over):
    run = symbwt.steepest_descent(symbwt.bwt_matrix("db2", 4), 0.1, over, start="db2")
    assert (run.status, run.iterations) == ("converged", 1)
    with pytest.raises(SymbwtError, match="bank of 4 taps, not of 6; over='taps'"):
        symbwt.steepest_descent("dct", 0.1, over, start="db3", size=4)


def test_a_block_transform_names_what_gives_its_matrix():
    with pytest.raises(SymbwtError, match="matched_matrix"):
        symbwt.block_transform(SIGNAL, FilterBank.of("db2"))
