import gzip
import io
import tarfile

import pytest

from qwcircuits.errors import InputError, LimitError
from qwcircuits.formats.text import parse_json, read_text

TEXT = "Zoë,€ 5\n1,2\n"


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        TEXT.encode("cp1252"),
        "Zoë".encode() + ",€ 5\n1,2\n".encode("cp1252"),
        TEXT.replace("\n", "\r\n") + "\x1a",
        TEXT.replace("\n", "\r"),
        "Zoe\u0308,€\xa05\n\ufeff1,2\n",
        gzip.compress(TEXT.encode("utf-16"), mtime=0),
    ],
)
def test_every_way_of_saving_gives_the_same_text(saved, content):
    assert read_text(saved(content)) == TEXT


def test_an_assumed_encoding_is_noted(saved):
    notes = []
    read_text(saved(TEXT), notes=notes)
    assert not notes
    read_text(saved(TEXT.encode("cp1252")), notes=notes)
    assert "Windows-1252" in notes[0]


def tar_archive():
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        tar.addfile(tarfile.TarInfo("a"))
    return gzip.compress(archive.getvalue(), mtime=0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"some text\nand\x01more", "line 2, column 4 the file holds binary"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        (tar_archive(), "tar archive"),
        (gzip.compress(b"1 2\n", mtime=0)[:-6], "cut short"),
        (TEXT.encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_what_is_not_text_is_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(content))


def test_bad_paths(tmp_path):
    for path, message in [
        (tmp_path, "folder"),
        (tmp_path / "absent", "no such file"),
        ("a\0b", "Cannot read"),
        (0, "name of a file"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(path)


@pytest.mark.parametrize(
    ("variable", "pack"),
    [("QWCIRCUITS_MAX_FILE_SIZE", bytes), ("QWCIRCUITS_MAX_UNPACKED_SIZE", gzip.compress)],
)
def test_size_limits(saved, monkeypatch, variable, pack):
    monkeypatch.setenv(variable, "1K")
    assert len(read_text(saved(pack(b"x" * 1024)))) == 1024
    with pytest.raises(LimitError, match=variable):
        read_text(saved(pack(b"x" * 1025)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1,\n]", "Line [12], column"),
        ('{"a": 1, "a": 2}', "twice"),
        ("[" * 100_000, "nested"),
        ("9" * 5000, "digits"),
    ],
    ids=range(4),
)
def test_bad_json(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text)
