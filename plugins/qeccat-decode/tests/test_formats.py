"""The readers and writers against Stim's own."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
import stim

import qeccat_core as qc
from qeccat_decode import binary, layout, text
from qeccat_decode.files import FORMATS, ShotFile
from qeccat_decode.layout import Layout, pack, unpack
from qeccat_decode.outputs import encoded


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """So that shots, lines and line ends straddle the blocks."""
    monkeypatch.setattr(text, "_BLOCK", 257)
    monkeypatch.setattr(binary, "_RUN_BYTES", 61)
    monkeypatch.setattr(layout, "_MOST_SHOTS", 64)


def read(path, width):
    file, batches = ShotFile(Path(path), path.split(".")[-1], Layout({"D": width})), []
    with contextlib.closing(file):
        while len(rows := file.take(50)):
            batches.append(unpack(rows, width))
    return np.concatenate(batches) if batches else np.zeros((0, width))


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("width", [1, 7, 8, 10, 48, 254, 255, 256, 510, 700])
def test_it_reads_and_writes_as_stim_does(format, width, write):
    rng = np.random.default_rng(width)
    bits = rng.random((192, width)) < rng.choice([0, 0.002, 0.1, 1], (192, 1), p=[0.4, 0.3, 0.28, 0.02])
    write(f"in.{format}", bits)
    assert np.array_equal(read(f"in.{format}", width), bits)
    write(f"out.{format}", bits, num_observables=width)
    assert encoded(pack(bits.astype(np.uint8)), width, format) == Path(f"out.{format}").read_bytes()


@pytest.mark.parametrize("format", ["01", "hits", "dets"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text[:-1].encode(),
        lambda text: text.replace("\n", " \t\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_text_as_people_save_it(format, saved, write):
    bits = np.random.default_rng(1).random((300, 12)) < 0.1
    bits[-1, 11] = True
    write(path := f"in.{format}", bits)
    Path(path).write_bytes(saved(Path(path).read_text()))
    assert np.array_equal(read(path, 12), bits)


def test_appended_bits_come_apart_at_any_place():
    bits = np.random.default_rng(0).integers(2, size=(20, 27), dtype=np.uint8)
    for first in range(1, 27):
        head, tail = layout.split(pack(bits), first, 27 - first)
        assert np.array_equal(head, pack(bits[:, :first])) and np.array_equal(tail, pack(bits[:, first:]))


def test_spaced_bits_empty_lines_and_repeats():
    for path, content in (
        ("a.01", "0 1 1\n\n1,0,0\n\n"),
        ("a.hits", "2, 1\n0,1,1\n"),
        ("a.dets", "shot D2 D1 D1\n\nshot D0\n"),
    ):
        Path(path).write_text(content)
        assert read(path, 3).tolist() == [[0, 1, 1], [1, 0, 0]]
    assert stim.read_shot_data_file(path="a.dets", format="dets", num_detectors=3).sum() == 3


@pytest.mark.parametrize(
    ("path", "content", "message"),
    [
        ("a.01", b"0000000000\n" * 99 + b"00000000000\n", "line 100 has 11 bits, .* wrong width"),
        ("a.01", b"0000000000\n" * 99 + b"0000", "line 100 has 4 bits, .* cut short"),
        ("a.01", b"0000000000\n0000020000\n", 'line 2 is "0000020000", but the format 01'),
        ("a.01", b"0" * 9000, "line 1 has over"),
        ("a.b8", bytes(201), "201 bytes end 1 byte after shot 100, .* cut short"),
        ("a.b8", bytes(199) + b"\x04", "shot 100 is at least 11 bits wide, .* wrong width"),
        ("a.b8", b"0000000000\n" * 4, "is text, not b8"),
        ("a.ptb64", bytes(88), "end 8 bytes after shot 64, .* cut short"),
        ("a.r8", b"\x0a" * 99 + b"\x0b", "shot 100 pass its end, .* wrong width"),
        ("a.r8", b"\x09" * 99, "shot 1 pass its end, .* wrong width"),
        ("a.r8", b"\x0a" * 99 + b"\x03", "ends inside shot 100, .* cut short"),
        ("a.r8", b"\xff", "shot 1 pass its end"),
        ("a.hits", b"1,2\n" * 99 + b"10\n", "line 100 names bit 10, .* wrong width"),
        ("a.hits", b"\n\n1,", 'line 3 is "1,", .* cut short'),
        ("a.hits", b"-1\n", "line 1"),
        ("a.hits", b"9" * 30 + b"\n", "line 1"),
        ("a.dets", b"shot\n" * 99 + b"shot D10\n", "line 100 names D10, .* wrong width"),
        ("a.dets", b"shot M1\n", "line 1 names M1"),
        ("a.dets", b"shot D1\nsho", 'line 2 is "sho", .* cut short'),
    ],
)
def test_a_bad_file_is_named_with_the_place(path, content, message):
    Path(path).write_bytes(content)
    with pytest.raises(qc.InputError, match=f"^{path}: .*{message}"):
        read(path, 10)


@pytest.mark.parametrize("format", FORMATS)
def test_a_damaged_file_is_refused_or_read_as_stim_reads_it(format, write):
    rng, path, compared = np.random.default_rng(2), f"a.{format}", 0
    write(path, rng.random((64, 13)) < 0.15)
    clean = Path(path).read_bytes()
    for _ in range(150):
        damaged = bytearray(clean)
        damaged[rng.integers(len(clean))] = rng.choice([rng.integers(256), rng.choice(list(clean))])
        Path(path).write_bytes(damaged)
        try:
            ours, theirs = (
                read(path, 13),
                stim.read_shot_data_file(path=path, format=format, num_detectors=13),
            )
        except (ValueError, IndexError, RuntimeError) as error:
            assert isinstance(error, qc.InputError) or error.__traceback__.tb_next is None  # else Stim's
            continue
        assert np.array_equal(ours, theirs)
        compared += 1
    assert compared


def test_the_quick_tests_of_spelling_pass_nothing_that_the_patterns_refuse():
    rng, passed = np.random.default_rng(0), 0
    words = [b"shot", b"\nshot", b" D1", b" L20", b"\n", b"1", b",2", b",", b" ", b"D", b"x"]
    for _ in range(4000):
        data = b"".join(words[at] for at in rng.integers(len(words), size=rng.integers(5))) + b"\n"
        block = text._Block(data)
        for is_plain, form in ((block.is_plain_hits(), text._HITS), (block.is_plain_dets(), text._DETS)):
            assert not is_plain or form.fullmatch(data), data
            passed += is_plain
    assert passed > 100
