import pytest

from tests.imports.reading import PROFILED, read


@pytest.fixture
def save(tmp_path):
    """Writes bytes, or lines of text, to a file."""

    def write(*content, name="in.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content[0] if isinstance(content[0], bytes) else "\n".join(content).encode())
        return path

    return write


@pytest.fixture
def load(save):
    """Saves a file and reads it."""
    return lambda *content, name="in.csv", point=PROFILED: read(save(*content, name=name), point=point)
