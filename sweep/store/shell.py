"""Words of a command that the user is to paste into a terminal."""

import re
import shlex
import sys


def quote(word: str, platform: str = sys.platform) -> str:
    """The word, quoted for a POSIX shell, or on Windows for the Command Prompt.

    There, no quotes stop %NAME% from being replaced by a variable of that name.
    """
    if platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes count only before a quote. With `""`, unlike `\"`, an `&` stays inside the quotes.
    inside = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{inside}"'
