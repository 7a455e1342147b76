"""Stored sweeps. `version_1` was written by a release, and every later one must read it."""

import json
import shutil
from pathlib import Path

import pytest

import qwcircuits as qw
from qwcircuits.cli import main
from qwcircuits.sweeps.grid import key_of


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parent / "version_1", tmp_path / "sweep")


@pytest.fixture
def point(folder):
    return folder / "points" / f"{key_of({'n': 8, 'batch': 0})}.json"


def test_version_1(folder, capsys):
    results = qw.load_sweep(folder)
    assert [row["status"] for row in results.rows] == ["done", "done", "failed", "failed"]
    assert results.data(n=8, batch=1)["problem"]["marked"] == [5]
    summary = json.loads((folder / "summary.json").read_text())
    assert (results.rows, results.pooled) == (summary["rows"], summary["pooled"])
    assert [row["shots"] for row in results.pooled] == [200, 0]
    assert main(["sweep", "--out", str(folder)]) == 1
    assert "Failed at n=4 batch=0 and 1 more" in capsys.readouterr().out
    with pytest.raises(qw.InputError, match="no point n=8;"):
        results.data(n=8)


def test_a_file_that_an_editor_saved_again_reads_the_same(folder, point):
    rows = qw.load_sweep(folder).rows
    point.write_text(json.dumps(json.loads(point.read_text()), indent=2), "utf-16", newline="\r\n")
    assert qw.load_sweep(folder).rows == rows


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "Upgrade"),
        ('"format": ', '"format" ', "not valid JSON.*computes n=8 batch=0 again"),
        ("sweep point", "job", "does not have the format"),
        ('"n": 8', '"n": 9', "it holds n=9"),
        ('"error": null, ', "", "error is 'missing'"),
        ('"queries": 2', '"queries": "2"', "queries is '2'"),
        ('"success_probability": 0.98', '"success_probability": NaN', "is nan"),
        ('"probabilities": [', '"probabilities": [3, ', "damaged"),
    ],
)
def test_a_damaged_point_is_named(folder, point, old, new, message):
    point.write_text(point.read_text().replace(old, new))
    with pytest.raises(qw.InputError, match=f"{point.name}.*{message}"):
        qw.load_sweep(folder)


def test_missing_points_and_mixed_releases_show(folder, point):
    text = point.read_text()
    point.write_text(text.replace('"release": "0.1.0"', '"release": "0.0.9"'))
    assert "0.0.9, 0.1.0" in qw.load_sweep(folder).notes[0]
    point.unlink()
    results = qw.load_sweep(folder)
    assert (results.rows[0]["status"], results.pooled[0]["batches"]) == ("pending", 1)
