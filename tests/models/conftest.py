import json
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """Load Dynare's stored results by name."""
    folder = Path(__file__).parents[1] / "reference"
    return lambda name: json.loads((folder / f"{name}.json").read_text())
