"""The templates of every page. All that they are given is escaped."""

import re
from functools import cache
from typing import TYPE_CHECKING

from markupsafe import Markup, escape

from rtcore.report import style, words

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: object) -> str:
    """Fill in a template from `rtcore/report/templates`; pages extend `base.html`."""
    return _environment().get_template(template).render(values)


def load_templates() -> None:
    for name in _environment().list_templates(extensions=["html"]):
        _environment().get_template(name)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("rtcore.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(style=style, words=words)
    environment.filters["with_code"] = _with_code
    return environment


def _with_code(text: str) -> Markup:
    """Warnings put the names of settings and tables in backticks."""
    return Markup(re.sub(r"`([\w .=-]+)`", r"<code>\1</code>", str(escape(text))))
