"""Text and numbers as people and spreadsheets save them."""

import codecs
import math
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What a number is out of, by its `sign`.
WHOLE_BY_SIGN = {"": 1, "%": 100, "‰": 1000}
_BLANKS = frozenset(
    {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "..", "..."}
)
# 1,234 and 1.234 are each a thousand and more, or one and a bit.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '’])(\d{{2,3}}\2)*\d{{3}})"
        rf"([{mark}]\d*)?(e[-+]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode only the bytes at fault, so that a stray one garbles no other accent."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def decoder(start: bytes) -> codecs.IncrementalDecoder:
    """A decoder by the byte-order mark; else UTF-16 or UTF-8 if it looks so, or Windows-1252."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if encoding is None and 4 * start[:400].count(0) > len(start[:400]):
        encoding = "utf-16-le" if start[1:400:2].count(0) > start[:400:2].count(0) else "utf-16-be"
    errors = "replace" if encoding else "windows-1252"
    return codecs.getincrementaldecoder(encoding or "utf-8")(errors)


def decode(data: bytes) -> str:
    """A whole file's text."""
    return decoder(data).decode(data, final=True).lstrip("\ufeff").rstrip("\x1a\x00")


def sign(text: str) -> str:
    """The % or ‰ that ends a number, if one does."""
    return last if (last := _tidy(text)[-1:]) in "%‰" else ""


def unsigned(text: str) -> str:
    """The cell without its `sign`."""
    return text.strip()[:-1] if sign(text) else text


def shows_percent(number_format: str | None) -> bool:
    """Whether a spreadsheet's format shows 0.6 as 60%. A % in quotes is only a label."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")


def _tidy(text: str) -> str:
    if not text.isascii():
        text = "".join(e if _is_mark(e) else unicodedata.normalize("NFKC", e) for e in text)
    return text.strip().lstrip("'").lower().replace("−", "-")


def _is_mark(character: str) -> bool:
    """Whether it is raised, lowered, circled or a fraction: NFKC would make a digit of it."""
    return unicodedata.category(character) in ("No", "Nl", "Lm")


def decimal_mark(text: str) -> str | None:
    """The mark that this number proves its file to use, if it proves one."""
    fits = [mark for mark, form in _NUMBER.items() if form.fullmatch(_tidy(unsigned(text)))]
    return fits[0] if len(fits) == 1 else None


def unbracketed(text: str) -> str:
    """`45.2` for `(45.2)`: surveys put a figure from few people in brackets."""
    return re.sub(r"^\s*\(([\d.,]+%?)\)\s*$", r"\1", text)


def is_words(text: str) -> bool:
    """Whether a cell starts with a letter, and is no mark for a blank."""
    return text[:1].isalpha() and _tidy(text) not in _BLANKS


def number(text: str, mark: str | None) -> float:
    """A cell's number, or NaN for a blank. `mark` is the file's decimal mark, if that is known."""
    if (digits := _tidy(text)) in _BLANKS:
        return math.nan
    if mark is None and (match := _AMBIGUOUS.fullmatch(digits)):
        raise ValueError(
            f"'{text}' could be {digits.replace(match[1], '')} or {digits.replace(',', '.')}0. "
            "Write it as one of those"
        )
    mark = decimal_mark(digits) or mark or "."
    if _NUMBER[mark].fullmatch(digits):
        plain = re.sub(rf"[^-+\de{mark}]", "", digits).replace(",", ".")
        if math.isfinite(value := float(plain)):
            return value
    remedy = "Write it in plain digits, without a footnote's mark"
    raise ValueError(
        f"'{text[:40]}' is not a number. {remedy if any(map(_is_mark, text)) else 'Correct it'}"
    )
