import json
import pickle
import zipfile
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reachlab.errors import InputError
from reachlab.signals.setup.montage import Montage
from reachlab.storage.decoder_file import encode_decoder, load_decoder, read_arrays, save_decoder
from tests.analysis.simulated_runs import calibrated, clear_runs

DAMAGED = "my decoder.npz is damaged"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "my decoder.npz"


@pytest.fixture(scope="module", params=[("bandpower", "laplacian"), ("adaptive", "average")])
def decoder(request, path):
    method, scheme = request.param
    return calibrated(clear_runs()[:3], path.parent, method, montage=Montage(scheme))[0]


def assert_same(ours, theirs):
    np.testing.assert_equal(asdict(ours), asdict(theirs))


def rewrite(path, **changes):
    arrays = read_arrays(path)
    fields = json.loads(arrays["decoder.json"].tobytes()) | changes
    arrays["decoder.json"] = np.frombuffer(json.dumps(fields).encode(), np.uint8)
    np.savez(path, **arrays)


@settings(max_examples=15)
@given(st.dictionaries(st.text(), st.floats(0, 1)), st.booleans(), st.floats(-1e3, 1e3))
def test_a_decoder_comes_back_exactly(decoder, path, shares, simulated, shift):
    name = next(name for name in decoder.arrays if name.startswith("intercept"))
    arrays = {**decoder.arrays, name: decoder.arrays[name] + shift}
    decoder = replace(decoder, arrays=arrays, importance={"": shares}, simulated=simulated)
    save_decoder(decoder, path)
    assert_same(load_decoder(path), decoder)


@given(st.data())
def test_a_file_cut_at_any_byte_is_named(decoder, path, data):
    content = encode_decoder(decoder)
    path.write_bytes(content[: data.draw(st.integers(0, len(content) - 1))])
    with pytest.raises(InputError, match=DAMAGED):
        load_decoder(path)


@settings(max_examples=150)
@given(st.data(), st.integers(1, 255))
def test_a_changed_byte_is_named_or_harmless(decoder, path, data, flip):
    content = bytearray(encode_decoder(decoder))
    # The end holds the directory, which no checksum covers.
    content[data.draw(st.integers(0, len(content) - 1) | st.integers(-700, -1))] ^= flip
    path.write_bytes(content)
    try:
        assert_same(load_decoder(path), decoder)
    except InputError as error:
        assert DAMAGED in str(error)


def test_a_missing_misshapen_or_nan_array_is_named(decoder, path):
    # Loading tries out the stream, which never reads `promise`.
    for name in decoder.arrays.keys() - {"promise"}:
        array = decoder.arrays[name]
        others = {key: value for key, value in decoder.arrays.items() if key != name}
        for wrong in ({}, {name: np.ones((5, 11, 13))}, {name: array * np.nan}):
            save_decoder(replace(decoder, arrays=others | wrong), path)
            with pytest.raises(InputError, match=DAMAGED):
                load_decoder(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 2}, "has decoder format 2.*Update Reachlab"),
        ({"method": "lab-magic"}, "holds a 'lab-magic' decoder"),
        ({"method": "potentials"}, DAMAGED),
        ({"arms": ["left", "right"]}, DAMAGED),
        ({"channels": []}, DAMAGED),
    ],
)
def test_a_description_that_does_not_fit_is_named(decoder, path, changes, message):
    save_decoder(decoder, path)
    rewrite(path, **changes)
    with pytest.raises(InputError, match=message):
        load_decoder(path)


class Trace:
    """Unpickling it leaves a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickle_is_never_loaded(decoder, path, tmp_path):
    trace = Trace(tmp_path / "unpickled")
    save_decoder(decoder, path)
    arrays = read_arrays(path)
    for write in (
        lambda: path.write_bytes(pickle.dumps(trace)),
        lambda: np.savez(path, **arrays, extra=np.array([trace])),
    ):
        write()
        with pytest.raises(InputError, match=DAMAGED):
            load_decoder(path)
    assert not trace.path.exists()


def test_other_files_are_named(path):
    def archive():
        with zipfile.ZipFile(path, "w") as file:
            file.writestr("notes.txt", "hello")

    for write in (lambda: path.write_text("time,vx"), lambda: np.savez(path, a=[1]), archive):
        write()
        with pytest.raises(InputError, match=DAMAGED):
            load_decoder(path)
    with pytest.raises(InputError, match="There is no decoder file"):
        load_decoder(path.parent)
