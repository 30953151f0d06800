"""The templates of every page. All that they are given is escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from rtcore.report import style, words


def render(template: str, **values: object) -> str:
    """Fill in a template from `rtcore/report/templates`; pages extend `base.html`."""
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("rtcore.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(style=style, words=words)
    return environment
