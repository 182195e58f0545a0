import numpy as np
from scipy.io import wavfile

import symbwt
from tests.design.sparse.signals import pulses, resonance, tones

QUICK = ("--levels", 3, "--taps", 2)


def column(samples):
    return "\n".join(map(str, samples))


def test_the_folder_and_the_json_hold_what_python_fits(cli, saved, tmp_path, rng):
    signal, folder = resonance(rng, 1024), tmp_path / "out"
    record = cli(
        "fit", saved(column(signal)), *QUICK, "--keep", 0.2, "--out", folder, "--json"
    ).json
    names = {path.name for path in folder.glob("[!.]*")}
    assert names == {
        "basis.json",
        "basis.pdf",
        "basis.png",
        "fitted_basis.py",
        "fitted_basis.m",
        "c",
    }
    expected, basis = symbwt.fit(signal, levels=3, taps=2, keep=0.2), symbwt.load(folder)
    assert record["bands"] == basis.bands == expected.bands
    assert record["held_out"]["lead"] == basis.held_out.lead == expected.held_out.lead


def test_the_verdict_is_plain(cli, saved, rng):
    assert "is as good" in cli("fit", saved(column(rng.normal(size=1024))), *QUICK).out
    assert (
        "the fit leads"
        in cli("fit", saved(column(pulses(rng, 4096))), "--levels", 2, "--taps", 8).out
    )


def test_a_rival_that_wins_comes_first_and_the_bands_are_in_the_files_hz(cli, tmp_path, rng):
    wavfile.write(tmp_path / "chord.wav", 8000, tones(rng, 4096).astype(np.float32))
    out = cli("fit", tmp_path / "chord.wav", *QUICK).out
    assert out.startswith("verdict   the MDCT with a hop of")
    assert all(words in out for words in ("--levels auto", "to, Hz", " 4000 ", "packet tree of"))
    assert " 50 " in cli("fit", tmp_path / "chord.wav", *QUICK, "--sample-rate", 100).out


def test_levels_are_a_number_or_auto(cli, saved, rng):
    file = saved(column(tones(rng, 2048)))
    assert cli("fit", file, "--levels", "auto", "--taps", 4, "--json").json["levels"] > 5
    outcome = cli("fit", file, "--levels", "deep")
    assert (outcome.status, "nor 'auto'" in outcome.err) == (2, True)


def test_an_image_is_sent_to_design(cli, tmp_path):
    np.save(tmp_path / "image.npy", np.eye(64))
    outcome = cli("fit", tmp_path / "image.npy", "--out", tmp_path / "out")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert "use design" in outcome.err
    assert not (tmp_path / "out").exists()
