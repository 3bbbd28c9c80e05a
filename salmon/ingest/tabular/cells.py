"""One cell's text as a number. Each parser raises CellError, which a table gives a place."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache

MISSING_CODES = frozenset({-99.0, -999.0, -9999.0})
# For a quantity that can really be -99.
MISSING_CODES_BUT_99 = MISSING_CODES - {-99.0}
FORMULA_ERRORS = frozenset(
    {
        *("#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#N/A", "#SPILL!", "#CALC!"),
        *("#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA", "#ERROR!"),
        # Excel in German, French and Spanish; LibreOffice; a column too narrow for its number.
        *("#WERT!", "#BEZUG!", "#ZAHL!", "#NV", "#VALEUR!", "#NOM?", "#NOMBRE!"),
        *("#¡DIV/0!", "#¡VALOR!", "#¡REF!", "#¡NUM!", "#¿NOMBRE?", "#N/D"),
        *(f"Err:{code}" for code in range(501, 541)),
        *("#" * width for width in range(3, 256)),
    }
)
# Footnote marks.
SYMBOLS, RAISED = "*†‡§¶", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰ"
_MISSING_WORDS = {
    *("", "na", "n/a", "n.a.", "<na>", "nan", "null", "nd", "n.d.", "no data"),
    *(".", "-", "--", "---", "\u2013", "\u2014"),
    *(error.casefold() for error in FORMULA_ERRORS),
}
_NOT_SURVEYED_WORDS = {"ns", "notsurveyed", "nosurvey", "unsurveyed", "notcounted", "nocount"}
_NOT_COUNTED = re.compile(
    r"\b(not|never|un)[ -]?(surveyed|counted|monitored|sampled|estimated)\b"
    r"|\bno (spawner |spawning |redd |weir )?(survey|count|estimate|monitoring|data)s?\b"
    r"|\b(survey|count)s? (was |were )?(not (done|made|conducted)|cancell?ed)",
    re.IGNORECASE,
)
SUMMARY_WORDS = r"(?:sub)?totals?|sums?|(?:geo|g)?means?|averages?|aves?|avgs?|avrg|medians?"
_SPAN_WORDS = (
    "grand|sub|geo|geometric|arithmetic|weighted|running|moving|rolling|overall|annual|yearly"
    "|recent|last|previous|prior|past|long|term|historical|historic|all|of|the|for|to|since"
    "|years?|yrs?|y|s|three|four|five|ten|twelve|twenty"
)
_BESIDE_A_SUMMARY = rf"(?:[\W0-9_]|(?:{_SPAN_WORDS})(?![a-z]))*+"
_SUMMARY = re.compile(
    rf"{_BESIDE_A_SUMMARY}(?:{SUMMARY_WORDS}|grandtotal)(?![a-z]){_BESIDE_A_SUMMARY}", re.IGNORECASE
)
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "-1"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0"), False),
}
_VALUE = re.compile(r"\s*[+\-\u2212]?[.,]?\d[\d.,:/%+\-\s'TZeE]*(?:[AP]M\s*)?")
_MARK = re.compile(r"\*+|†+|‡+|[§¶]|[0-9]+|[a-zA-Z]")
_SURE_MARKS = rf"(?:[{SYMBOLS}{RAISED}]|\[\w{{1,2}}(?:, ?\w)*\]|\^[a-z]|\([{SYMBOLS}]+\))"
_SURELY_MARKED = re.compile(rf"(.*?[^\s{SYMBOLS}{RAISED}])\s*((?:{_SURE_MARKS}[, ]?){{1,6}})")
_MARKED_IN_FRONT = re.compile(rf"([{SYMBOLS}]{{1,4}})\s*([0-9.].*)")
# After a number, k and m are thousands and millions.
_PERHAPS_MARKED = re.compile(r"(.*[0-9%])\s*([a-jln-z](?:, ?[a-z])*/?|\((?:[1-9]|[a-z])\))")
_LONGEST_MARKED = 200
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([, '][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([. '][0-9]{3})+(,[0-9]*)?"),
}


class CellError(ValueError):
    """What is wrong with a cell, and the remedy."""


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING_WORDS


@lru_cache(maxsize=4096)
def marks_missing(text: str) -> bool:
    """Whether a cell says that there is no value, as a blank or a failed formula does not."""
    if text[:2] == "-9":
        return re.fullmatch(r"-9{2,4}([.,]0*)?", text) is not None
    return bool(text) and text[0] != "#" and is_missing(text)


def is_not_surveyed(text: str) -> bool:
    return text[:1].isalpha() and re.sub(r"[\W_]", "", text.casefold()) in _NOT_SURVEYED_WORDS


@lru_cache(maxsize=4096)
def is_summary(text: str) -> bool:
    """Whether a label is only that of a total or average, such as "2010-14 Ave"."""
    return _SUMMARY.fullmatch(text) is not None


def says_not_counted(note: str) -> bool:
    return is_not_surveyed(note) or _NOT_COUNTED.search(note) is not None


def yes_or_no(text: str) -> bool | None:
    """None for any other answer. Microsoft Access exports a yes as -1."""
    return _ANSWERS.get(text.casefold())


def filled_cells(cells: Iterable[str]) -> list[str]:
    return [text for text in map(str.strip, cells) if text]


def looks_like_value(text: str) -> bool:
    """Whether this is a number or a date in digits, rather than words."""
    if _VALUE.fullmatch(text):
        return True
    return text[:1].isdigit() and _VALUE.fullmatch(split_mark(text.strip())[0]) is not None


def is_number(text: str) -> bool:
    """Whether this is one number, perhaps with a percent sign or a footnote mark."""
    number = _plain_digits(split_mark(text)[0]).removesuffix("%").strip()
    return any(_read_with(number, mark) is not None for mark in ".,")


def split_mark(text: str) -> tuple[str, str]:
    """A number or heading, and its footnote mark as written: 12* is 12 and *. No mark is ""."""
    if len(text) <= _LONGEST_MARKED and not _PLAIN.fullmatch(text):
        if found := _SURELY_MARKED.fullmatch(text) or _PERHAPS_MARKED.fullmatch(text):
            return found[1], found[2]
        if found := _MARKED_IN_FRONT.fullmatch(text):
            return found[2], found[1]
    return text, ""


def is_surely_a_mark(written: str) -> bool:
    """The a of "12 a" could be a slip, and the (1) of "12 (1)" a second figure."""
    return re.match(_SURE_MARKS, written) is not None


def marks_in(written: str) -> list[str]:
    """Each mark in its plain form, so that ¹, (1) and [1] are alike."""
    return _MARK.findall(unicodedata.normalize("NFKC", written)) or [written]


def parse_number(
    text: str,
    decimal_mark: Callable[[], str | None] = lambda: ".",
    missing: Collection[float] = MISSING_CODES,
) -> float | None:
    """The number, or None if missing. `decimal_mark` is asked only about the likes of 1,234."""
    if not text.isascii():
        text = _plain_digits(text)
    elif text.isdigit() and len(text) < 16:
        return None if float(text) in missing else float(text)
    if is_missing(text):
        return None
    marks: Iterable[str] = ".,"
    if _EITHER_WAY.fullmatch(text):
        marks = decimal_mark() or ""
        if not marks:
            raise CellError(
                f"'{text}' could have a decimal mark or a thousands separator. "
                "Save the file without thousands separators."
            )
    for mark in marks:
        value = _read_with(text, mark)
        if value is not None:
            return None if value in missing else value
    if text.endswith("%"):
        raise CellError(f"'{text}' is a percentage, and this column holds plain numbers.")
    raise CellError(f"'{text[:60]}' is not a number. Correct it, or leave the cell empty.")


def decimal_marks_used(cells: Iterable[str]) -> set[str]:
    """The decimal marks implied by those cells that can be read only one way."""
    found = set()
    for text in cells:
        if "." in found and _PLAIN.fullmatch(text):
            continue
        if "." in text or "," in text:
            number = _plain_digits(split_mark(text)[0]).removesuffix("%").strip()
            if not _EITHER_WAY.fullmatch(number):
                found |= {mark for mark in ".," if _read_with(number, mark) is not None}
    return found


def _plain_digits(text: str) -> str:
    """Full-width digits, typeset minus signs and no-break spaces in their ASCII forms."""
    # Normalising would turn a footnote mark into a digit.
    if any(unicodedata.category(character) == "No" for character in text):
        return text
    plain = unicodedata.normalize("NFKC", text).strip()
    return plain.replace("\u2212", "-").replace("\u2013", "-").replace("\u2019", "'")


def _read_with(text: str, mark: str) -> float | None:
    if mark == "," or not _PLAIN.fullmatch(text):
        if _GROUPED[mark].fullmatch(text):
            text = re.sub(rf"[^0-9+\-{mark}]", "", text)
        if (mark == "," and "." in text) or not _PLAIN.fullmatch(text := text.replace(mark, ".")):
            return None
    value = float(text)
    return value if math.isfinite(value) else None
