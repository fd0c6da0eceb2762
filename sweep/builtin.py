"""The package's version, and where its configurations and input figures are."""

from pathlib import Path

VERSION = "0.3.0"
_PACKAGE = Path(__file__).parent
# A wheel carries `configs/` inside the package; a checkout has it alongside.
CONFIGS = _PACKAGE / "_configs" if (_PACKAGE / "_configs").is_dir() else _PACKAGE.parent / "configs"
