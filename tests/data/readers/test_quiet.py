"""Reading leaves the warnings of the process as they were."""

import subprocess
import sys
import threading
import warnings

import pytest

from symbwt.data.readers.formats import decoding
from tests.data.readers.test_formats_extra import LEVELS, edf, write_dicom

IN_THREADS = """
import concurrent.futures, sys, warnings
from symbwt import read
sys.setswitchinterval(1e-5)
heard = []
warnings.simplefilter("always")
warnings.showwarning = lambda message, *_: heard.append(message)
before = list(warnings.filters)
with concurrent.futures.ThreadPoolExecutor(4) as pool:
    list(pool.map(read, sys.argv[1:] * 20))
print(warnings.filters == before, len(heard))
"""


def test_a_decoder_silences_its_own_thread_alone(tmp_path):
    def another():
        warnings.warn("from another thread", stacklevel=1)

    with pytest.warns(UserWarning, match="another") as caught, decoding(tmp_path, "PNG"):  # noqa: PT031
        warnings.warn("from the decoder", stacklevel=1)
        (thread := threading.Thread(target=another)).start()
        thread.join()
    assert len(caught) == 1


def test_reading_in_threads_loses_no_warning_and_leaves_no_filter(saved, tmp_path):
    pytest.importorskip("edfio")
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        file["x"] = LEVELS[0]
    cut, image = saved(edf()[:-9], "cut.edf"), write_dicom(tmp_path / "a.dcm", LEVELS)
    files = [cut, image, tmp_path / "a.h5", saved("1\n5\n2\n")]
    done = subprocess.run(
        [sys.executable, "-c", IN_THREADS, *files], capture_output=True, text=True
    )
    assert done.stdout.split() == ["True", "20"], done.stderr
