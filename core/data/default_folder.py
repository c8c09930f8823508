"""Where data is kept unless the user says otherwise. It imports nothing heavy."""

from pathlib import Path

import platformdirs


def default_data_dir() -> Path:
    return platformdirs.user_data_path("inflation-lab", appauthor=False)
