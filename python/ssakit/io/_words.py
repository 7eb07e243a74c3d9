"""The headings that say what a column holds, in the languages whose months are read."""

import re

from ssakit.io._dates import fold

_TIME = {
    "year": "year|yr|yyyy|yy|jahr|annee|ano|anno|jaar",
    "month": "month|mon|mo|mm|monat|mois|mes|mese|maand",
    "quarter": "quarter|qtr|quartal|trimestre",
    "week": "week|woche|kw|semaine|semana|settimana",
    "day": "day|dy|dd|tag|jour|dia|giorno|dag",
    "day of year": "doy|yday|day[ _]?of[ _]?year",
    "hour": "hour|hr|hh|hour[ _]ending|stunde|heure|hora|ora|uur",
    "minute": "minute|min|mn|mm",
    "second": "second|sec|ss",
    "date": "date|dates|datum|fecha|time|zeit|zeitraum|period|periode|periodo|ds|t|datetime"
    "|timestamp|yyyymm|yyyymmdd|(?:observation|obs|time|ref)[ _](?:date|period)",
}
_CODE = "id|.*[ _.](?:id|code|key|no|nbr)"
_ID = (
    "id|series|ticker|symbol|geo|country|entity|region|state|city|location|station|site|store|shop"
    "|dept|item|sku|product|variable|indicator|name"
)
_WORDS = {
    **_TIME,
    # Short words such as "mm" and "min" mean time only beside a year or a date.
    "time": "(?!(?:mo|mm|yy|dy|dd)$)(?:"
    + "|".join(_TIME[kind] for kind in ("year", "month", "quarter", "day", "date"))
    + "|week)",
    "part of time": "|".join(_TIME.values()) + "|weekday|dow|day[ _]?of[ _]?week",
    "series id": "(?:unique|series|item)[ _]?id",
    "code": _CODE,
    "id": f"{_CODE}|(?:{_ID})(?:id|s)?",
    "name": "title|libelle|label|name|series|series name|description|titel",
    "unit": "(?:units?|einheit|unite)(?: multiplier)?:?",
    "total": "(?:grand |sub)?(?:total|sum|average|mean|insgesamt|gesamt|moyenne).*",
}
_PATTERNS = {kind: re.compile(words) for kind, words in _WORDS.items()}


def means(kind: str, cell: str) -> bool:
    """Whether a cell is one of the words for `kind`, also behind a comment's mark."""
    return bool(_PATTERNS[kind].fullmatch(fold(cell).lstrip("# ")))
