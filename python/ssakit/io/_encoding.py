"""From bytes to text."""

import codecs
import re

from ssakit._base.checks import given
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = (
    "äöüßéèêàâçîôûùëïñáíóúãõåæøœòìÄÖÜÉÅØ€£©®°§²³µ«»…“”"
    "\u00a0\u2013\u2014\u2018\u2019"  # no-break space, dashes, apostrophes
)
# Other scripts come out as runs of accented letters, other code pages as odd signs inside words.
_GARBLED = re.compile(rf"[^\x00-\x7f{_WESTERN}]|[À-ÿ]{{3}}|[a-zA-Zà-ÿ][€£©®§²³…“”«»][a-zà-ÿ]")
_ONLY_WORDS = bytes(byte if byte > 127 or chr(byte).isalpha() else 32 for byte in range(256))


def decode(content: bytes, encoding: str | None) -> str:
    """The text of a file. A code page is only a guess, and warns unless it reads as Western."""
    declared = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    head = content[:400]
    if not declared and head.count(0) > len(head) / 4:
        bits = 32 if head.count(0) > 0.6 * len(head) else 16
        declared = f"utf-{bits}-{'be' if head[::2].count(0) > head[1::2].count(0) else 'le'}"
    try:
        return content.decode(encoding or declared or "utf-8")
    except LookupError:
        raise InputError(
            given("encoding", encoding) + " is unknown: try 'utf-8' or 'cp1252'"
        ) from None
    except UnicodeError as error:
        if encoding or declared:
            raise InputError(
                f"it is not text in {encoding or declared} ({error}): "
                + marked("pass the right one as `encoding=`")
            ) from None
    content = content.removeprefix(codecs.BOM_UTF8)
    damaged = content.decode("utf-8", "replace")
    if 2 * damaged.count("\ufffd") < len(damaged) - len(damaged.encode("ascii", "ignore")):
        line = damaged.count("\n", 0, damaged.index("\ufffd")) + 1
        warn(
            f"line {line} has a byte that is not UTF-8: "
            + marked("if that is not the file's, pass `encoding=`")
        )
        return damaged
    odd = b" ".join(set(content.translate(_ONLY_WORDS).split()))  # Each word once is enough.
    pages = ("cp1252", "mac_roman", "cp850")
    page = next((page for page in pages if not _GARBLED.search(odd.decode(page, "replace"))), None)
    if page != "cp1252" and b"\0" not in content:
        warn(
            f"the file is not UTF-8 and was read as {page or 'cp1252'}: if its names look wrong, "
            + marked("pass its code page, such as `encoding='cp1250'`")
        )
    return content.decode(page or "cp1252", "replace")
