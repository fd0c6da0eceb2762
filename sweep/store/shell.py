"""Words of a command that the user is to paste into a terminal."""

import re
import shlex
import sys


def quote(word: str, platform: str = sys.platform) -> str:
    """The word, quoted for a POSIX shell, or on Windows for the Command Prompt."""
    if platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Quotes do not stop %NAME% from being expanded, so such signs are escaped outside them.
    parts = word.split("%") if word.count("%") > 1 else [word]
    # Backslashes count only before a quote. With `""`, unlike `\"`, an `&` stays inside the quotes.
    doubled = (re.sub(r'(\\+)(?="|\Z)', r"\1\1", each).replace('"', '""') for each in parts)
    return "^%".join(f'"{each}"' for each in doubled)
