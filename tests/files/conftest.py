import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text (as it stands, in UTF-8) or bytes to a file, and give its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
