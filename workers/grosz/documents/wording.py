"""The words of e-mails and letters, from Jinja templates that a user can replace one at a time.

`KIND.txt` sets `subject` and `facts` and gives the paragraphs. The layouts turn those into text and HTML.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from traceback import extract_tb
from typing import NamedTuple

import jinja2
from jinja2.meta import find_undeclared_variables
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from grosz.documents.content import parties, polish, terms
from grosz.documents.errors import TemplateError
from grosz.documents.samples import samples
from grosz.documents.text import one_line
from grosz.events.invoices import Correction, Invoice
from grosz.events.notices import Notice

BUILT_IN = Path(__file__).with_name("templates")
_LAYOUTS = ("layout.txt", "layout.html")
_FILTERS = {
    **{each.__name__: each for each in (polish.money, polish.number, polish.kwh, polish.per_kwh, polish.per_mwh)},
    **{each.__name__: each for each in (polish.day, polish.month, polish.account)},
    **{each.__name__: each for each in (terms.offer, terms.component, terms.request)},
}

Worded = Invoice | Notice


class Wording(NamedTuple):
    """The facts go after the first paragraph."""

    subject: str
    paragraphs: tuple[str, ...]
    facts: tuple[tuple[str, str], ...]


def kind_of(data: Worded) -> str:
    if isinstance(data, Invoice):
        return "correction" if isinstance(data, Correction) else "invoice"
    return data.type.removeprefix("notice.")


class Templates:
    """The built-in templates, with those in `folder` in their place. A broken one raises TemplateError here."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folders = [BUILT_IN] if folder is None else [folder, BUILT_IN]
        self._jinja = SandboxedEnvironment(
            loader=jinja2.FileSystemLoader(self._folders, encoding="utf-8-sig"),
            autoescape=jinja2.select_autoescape(["html"]),
            undefined=jinja2.StrictUndefined,
            finalize=_inline,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._jinja.filters.update(_FILTERS)
        self._jinja.tests["abroad"] = parties.is_abroad
        self._own = set() if folder is None else _template_names(folder)
        if self._own:
            self._try_out()

    def word(self, data: Worded) -> Wording:
        name = f"{kind_of(data)}.txt"
        with self._blamed(name):
            module = self._jinja.get_template(name).make_module(dict(data))
            subject = one_line(str(getattr(module, "subject", "")))
            if not subject:
                raise jinja2.TemplateError("it sets no subject. Add {% set subject %}...{% endset %}")
            facts = tuple((one_line(str(key)), one_line(str(value))) for key, value in getattr(module, "facts", ()))
            return Wording(subject, tuple(filter(None, map(one_line, re.split(r"\n\s*\n", str(module))))), facts)

    def text(self, data: Worded, wording: Wording) -> str:
        return self._laid_out("layout.txt", data, wording)

    def html(self, data: Worded, wording: Wording) -> str:
        own = f"{kind_of(data)}.html"
        return self._laid_out(own if own in self._own else "layout.html", data, wording)

    def _laid_out(self, name: str, data: Worded, wording: Wording) -> str:
        with self._blamed(name):
            return self._jinja.get_template(name).render({**dict(data), **wording._asdict()})

    def _try_out(self) -> None:
        for data in samples():
            wording = self.word(data)
            self.text(data, wording)
            self.html(data, wording)
            fields = set(type(data).model_fields)
            self._check_names(f"{kind_of(data)}.txt", fields)
            self._check_names(f"{kind_of(data)}.html", fields | set(Wording._fields))

    def _check_names(self, name: str, known: set[str]) -> None:
        """Finds a misspelt field even in a branch that the samples do not take."""
        if name in self._own:
            with self._blamed(name):
                tree = self._jinja.parse((self._folders[0] / name).read_text(encoding="utf-8-sig"))
                assigned = {node.name for node in tree.find_all(jinja2.nodes.Name) if node.ctx == "store"}
                if unknown := find_undeclared_variables(tree) - known - assigned:
                    raise jinja2.TemplateError(f"{min(unknown)!r} is not one of {', '.join(sorted(known))}")

    @contextmanager
    def _blamed(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # A template is a program, and may raise anything.
            frames = [frame for frame in extract_tb(error.__traceback__) if frame.filename.endswith((".txt", ".html"))]
            path = (self._folders[0] if name in self._own else BUILT_IN) / name
            place = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else str(path)
            raise TemplateError(f"{place}: {_cause(error)}. Mend the template, or remove it.") from None


@cache
def built_in() -> Templates:
    return Templates()


def _inline(value: object) -> object:
    """A value cannot start a paragraph or a header of its own."""
    if value is None:
        return ""
    return one_line(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _cause(error: Exception) -> str:
    if isinstance(error, jinja2.TemplateNotFound):
        return f"there is no template {error.name}"
    if isinstance(error, jinja2.TemplateError):
        return str(error.message).rstrip(".")
    # Other errors may quote a customer's data.
    return "it is not in UTF-8" if isinstance(error, UnicodeError) else f"it fails with {type(error).__name__}"


def _template_names(folder: Path) -> set[str]:
    try:
        names = {path.name for path in folder.iterdir() if not path.name.startswith((".", "_"))}
    except OSError as error:
        raise TemplateError(f"cannot read the templates in {folder}: {error.strerror}") from error
    kinds = sorted({kind_of(data) for data in samples()})
    if unknown := names - {*_LAYOUTS, *(f"{kind}.{ending}" for kind in kinds for ending in ("txt", "html"))}:
        raise TemplateError(
            f"{folder / min(unknown)} replaces no template. The names are layout, {', '.join(kinds)}, "
            "each ending in .txt or .html. Start any other file's name with _."
        )
    return names
