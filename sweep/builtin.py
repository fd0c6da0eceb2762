"""The package's version, its usual discount rate, and where its configurations and figures are."""

from pathlib import Path

VERSION = "0.3.0"
# A year, for years of life. It is here because the help quotes it, and loads no library.
DISCOUNT_RATE = 0.03
_PACKAGE = Path(__file__).parent
# A wheel carries `configs/` inside the package; a checkout has it alongside.
CONFIGS = _PACKAGE / "_configs" if (_PACKAGE / "_configs").is_dir() else _PACKAGE.parent / "configs"
