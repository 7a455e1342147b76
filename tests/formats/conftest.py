import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, untranslated, and return its path."""

    def save(content, name="data.txt"):
        path = tmp_path / name
        path.unlink(missing_ok=True)  # overwriting in place waits for the disk
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
