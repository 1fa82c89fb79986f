"""Mobile numbers, however they are typed, in one form (E.164: +919876543210)."""

import re
import unicodedata

from accounts import conf

_LONGEST_TYPED = 40
_PUNCTUATION = re.compile(r"[\s().\-\u2010-\u2015\u200b-\u200f\u202a-\u202e\u2066-\u2069]")
_INDIA = "91"
_INDIAN_DIGITS = 10


def normalise_mobile(typed: str, country: str = conf.COUNTRY_CODE) -> str:
    """The number with its country code, or ValueError if it cannot be a mobile number."""
    refusal = ValueError(f"{typed[:_LONGEST_TYPED]!r} is not a mobile number")
    # A spreadsheet marks text with a leading quote, and gives a number a fraction.
    text = _PUNCTUATION.sub("", typed.strip().removeprefix("'").removesuffix(".0"))
    if len(typed) > _LONGEST_TYPED or not text.removeprefix("+").isdecimal():
        raise refusal
    digits = "".join(str(unicodedata.decimal(digit)) for digit in text.removeprefix("+"))

    if text.startswith(("+", "00")):
        digits = digits.lstrip("0")
    else:
        digits = digits.removeprefix("0")
        if not (digits.startswith(country) and len(digits) > _INDIAN_DIGITS):
            digits = country + digits
    if digits.startswith(country + "0"):
        digits = country + digits[len(country) + 1 :]

    wrong_for_india = digits.startswith(_INDIA) and len(digits) != len(_INDIA) + _INDIAN_DIGITS
    if wrong_for_india or not 8 <= len(digits) <= 15:
        raise refusal
    return "+" + digits
