"""The templates: the control flow round printed kernels, with no formula in it."""

from importlib import resources
from string import Template


def filled(name: str, /, **values: object) -> str:
    """The text of ``templates/NAME.in``, with each ``$key`` replaced."""
    path = resources.files("symbwt.export").joinpath("templates", *f"{name}.in".split("/"))
    return Template(path.read_text("utf-8")).substitute(values)
