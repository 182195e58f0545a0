"""The works that the notes cite, from the one BibTeX file that ships with them."""

import re
from functools import cache
from importlib import resources

FILE = "symbwt.bib"

_CITATION = re.compile(r"\\cite\{([^}]*)\}")
# The file is our own, and has a field to a line.
_ENTRY = re.compile(r"^@\w+\{(\w+),\n(.*?)^\}", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"^ *(\w+) *= \{(.*)\},?$", re.MULTILINE)
_FORMS = {
    "title": "``%s''",
    "journal": r"\emph{%s}",
    "howpublished": "%s",
    "volume": "vol.~%s",
    "number": "no.~%s",
    "pages": "pp.~%s",
    "note": "%s",
    "year": "%s",
    "doi": r"doi:\url{%s}",
}


def bibtex() -> str:
    return (resources.files("symbwt.export.latex") / FILE).read_text(encoding="utf-8")


def cited(latex: str) -> dict[str, str]:
    """By key, in the order of citation, each work as an item of a bibliography."""
    keys = (key.strip() for keys in _CITATION.findall(latex) for key in keys.split(","))
    return {key: _item(_entries()[key]) for key in keys if key in _entries()}


def as_links(latex: str) -> str:
    """The citations as Markdown links."""

    def link(key: str) -> str:
        work = _entries().get(key, {})
        if "doi" in work:
            return f"[{key}](https://doi.org/{work['doi']})"
        if "year" in work:
            return f"{_listed([name[0] for name in _authors(work)])}, {work['year']}"
        return work.get("howpublished", key)

    return _CITATION.sub(
        lambda keys: f"({'; '.join(link(key.strip()) for key in keys[1].split(','))})", latex
    )


@cache
def _entries() -> dict[str, dict[str, str]]:
    return {key: dict(_FIELD.findall(fields)) for key, fields in _ENTRY.findall(bibtex())}


def _item(work: dict[str, str]) -> str:
    parts = [_FORMS[field] % work[field] for field in _FORMS if field in work]
    if "author" in work:
        parts.insert(0, _listed([" ".join(name[::-1]) for name in _authors(work)]))
    return ", ".join(parts) + "."


def _authors(work: dict[str, str]) -> list[list[str]]:
    """Each as a surname and given names."""
    return [name.split(", ") for name in work["author"].split(" and ")]


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
