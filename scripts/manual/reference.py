"""The API reference: a page for each public name, and for each kind of result that they return.

Nothing is listed by hand, so a name that is added to `core/__init__.pyi` appears by itself.
"""

import contextlib
import dataclasses
import functools
import inspect
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import inflation_lab as lab
from core.models.registry import MODELS
from core.result import Result

_INTRODUCTION = """\
API reference
=============

Everything here comes from the docstrings. The names belong to `inflation_lab`, which the manual
imports as `lab`; `core` has the same names, except for `plot`. Start with :doc:`../python` if you
have not used the package before.
"""
# By the start of the module that defines a name. The first that fits is used.
_SECTIONS = {
    "Forecasts and charts": ("core.evaluation", "dashboard"),
    "Your own state-space models": ("core.models.state_space",),
    "Models": ("core.models",),
    "Data": ("",),
}
_RESULTS = "Results"
_ABOUT_RESULTS = (
    "You get these from the calls above, and do not import or build them yourself. Every fitted "
    "model is a `Result`, and has its members as well as its own."
)

_FIT_ARGUMENTS = """\
:param y: Rates in percent a year, :doc:`in any of these forms <../python>`: a Series with dates,
    a `PriceSeries`, or an array.
:param start: The first period to explain, such as `"1985"`, `"1985Q2"` or `"1985-06"`.
:param end: The last period. Nothing after it is used.
:param frequency: `"monthly"`, `"quarterly"` or `"annual"`. Only an array needs it.
"""


@functools.cache
def public() -> dict[str, Any]:
    return {name: getattr(lab, name) for name in dir(lab) if not name.startswith("_")}


@functools.cache
def results() -> list[type]:
    """The classes that the public names return, and those that these return in turn."""
    found: list[Any] = [*public().values(), Result]
    for item in found:
        members = [item, *(_members(item) if inspect.isclass(item) else ())]
        for kind in (kind for member in members for kind in _returned_by(member, item)):
            if kind not in found:
                found.append(kind)
    return sorted(
        found[len(public()) :], key=lambda kind: (kind is not Result, kind.__name__.lower())
    )


def _members(owner: type) -> list[Any]:
    return [inspect.getattr_static(owner, name) for name in dir(owner) if name[0] != "_"]


def _returned_by(member: Any, owner: Any) -> list[type]:
    function = getattr(member, "fget", None) or getattr(member, "func", member)
    hints: list[Any] = []
    with contextlib.suppress(NameError, TypeError):
        every = typing.get_type_hints(function)
        fields = [hint for name, hint in every.items() if not name.startswith("_")]
        is_result = inspect.isclass(member) and member not in public().values()
        hints = fields if is_result else [every.get("return")]
    if any(isinstance(hint, typing.TypeVar) for hint in hints):
        hints = list(getattr(owner, "__orig_bases__", ()))
        hints = [argument for base in hints for argument in typing.get_args(base)]
    return list(dict.fromkeys(kind for hint in hints for kind in _own_classes(hint)))


def _own_classes(hint: Any) -> Iterator[type]:
    if arguments := typing.get_args(hint):
        for argument in arguments:
            yield from _own_classes(argument)
    elif inspect.isclass(hint) and hint.__module__.startswith("core.") and hint.__name__[0] != "_":
        yield hint


def _path(item: Any) -> str:
    module = "inflation_lab" if item in public().values() else item.__module__
    return f"{module}.{item.__name__}"


def write_pages(app: Sphinx, _: object) -> None:
    sections: dict[str, list[Any]] = {title: [] for title in _SECTIONS}
    for item in public().values():
        title = next(t for t, starts in _SECTIONS.items() if item.__module__.startswith(starts))
        sections[title].append(item)
    sections[_RESULTS] = results()
    pages = {_path(item): _page(item) for items in sections.values() for item in items}
    pages["index"] = _INTRODUCTION + "".join(_section(*each) for each in sections.items())
    folder = Path(app.srcdir, "reference")
    folder.mkdir(exist_ok=True)
    for path in folder.glob("*.rst"):
        if pages.get(path.stem) != path.read_text("utf-8"):
            path.unlink()
    for name, text in pages.items():
        # A page that is left alone is not built again.
        if not (path := folder / f"{name}.rst").exists():
            path.write_text(text, "utf-8")


def _section(title: str, items: list[Any]) -> str:
    lines = ["", title, "-" * len(title), "", *[_ABOUT_RESULTS, ""] * (title == _RESULTS)]
    lines += [".. autosummary::", "   :signatures: none", "   :toctree:", ""]
    return "\n".join([*lines, *(f"   ~{_path(item)}" for item in items), ""])


def _page(item: Any) -> str:
    module, _, name = _path(item).rpartition(".")
    lines = [name, "=" * len(name), "", f".. currentmodule:: {module}", ""]
    if not inspect.isclass(item):
        return "\n".join([*lines, f".. autofunction:: {name}", ""])
    shared = "Result, " * (issubclass(item, Result) and item is not Result)
    options = [":members:", ":undoc-members:"]
    options += [f":inherited-members: {shared}object, BaseException, tuple, str"]
    if hidden := [*_options(item)]:
        options += [f":exclude-members: {', '.join(hidden)}"]
    return "\n".join([*lines, f".. autoclass:: {name}", *(f"   {each}" for each in options), ""])


def _options(item: Any) -> dict[str, str]:
    """A model's settings, with the help that the command line gives for them."""
    fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
    return {field.name: field.metadata["help"] for field in fields if "help" in field.metadata}


def complete_docstring(
    app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]
) -> None:
    """Keep the layout of indented equations, and add what the code itself says."""
    if what == "class" and lines and lines[0].startswith(f"{item.__name__}("):
        lines.clear()  # A dataclass without a docstring gives its signature.
    for row in reversed(range(1, len(lines))):
        before = next((line for line in reversed(lines[:row]) if line), "")
        if lines[row].startswith(" ") and not lines[row - 1] and not before.startswith(" "):
            lines[row:row] = [".. code-block:: text", ""]
    if what == "class":
        if command := next((key for key, entry in MODELS.items() if entry.model is item), None):
            lines += ["", f"On the command line this is `inflation-lab fit {command}`."]
        if issubclass(item, Result) and item is not Result:
            lines += ["", f"It also has the members of :class:`~{_path(Result)}`."]
        lines += ["", *(f":param {key}: {text}" for key, text in _options(item).items()), ""]
    elif what in ("function", "method", "property"):
        owner = _owner(name)
        if name.endswith(".fit") and "frequency" in inspect.signature(item).parameters:
            lines += ["", *_FIT_ARGUMENTS.splitlines()]
        if kinds := _returned_by(item, owner):
            links = ", ".join(f":class:`~{_path(kind)}`" for kind in kinds)
            lines += ["", f":Gives: {links}", ""]


def _owner(name: str) -> Any:
    owners = {_path(item): item for item in [*public().values(), *results()]}
    return owners.get(name.rpartition(".")[0])


def hide_private_signature(
    app: Sphinx, what: str, name: str, item: Any, *_: object
) -> tuple[str, None] | None:
    """Nobody builds a result by hand."""
    return ("", None) if what == "class" and item in results() else None
