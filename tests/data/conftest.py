import pytest

from dsge_ss.data import read_data


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under `name`, and read the file."""

    def save_and_read(content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(path, **options)

    return save_and_read
