"""`inflation-lab report`: a briefing, any other view or a deck as one HTML file."""

import functools
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, urlsplit

import click

from core.errors import InputError, quoted
from dashboard.cli import terminal
from dashboard.cli.commands import Command, current_settings, scheduler_option
from dashboard.cli.measures import MeasureFile, measure_options
from dashboard.cli.series import companion_options, current_finder, seed_option, series_options

if TYPE_CHECKING:
    from core.data.request import DataRequest
    from dashboard.framework.backend import Backend
    from dashboard.framework.page import Page

DEFAULT_PAGE = "briefing"


@click.command(cls=Command)
@click.argument("deck", required=False)
@click.option("--page", metavar="NAME", help=f"The page to report.  [default: {DEFAULT_PAGE}]")
@click.option("--link", metavar="ADDRESS", help="A view, as 'Copy link' gives it; never fetched.")
@functools.partial(series_options, subject="forecast")
@click.option("--weights", metavar="PATH", help="For the Sectors page: those of --file.")
@companion_options
@measure_options
@seed_option
@click.option("-o", "--output", metavar="PATH", help="The file to write.  [default: PAGE.html]")
@scheduler_option
def report(
    deck: str | None,
    page: str | None,
    link: str | None,
    request: "DataRequest",
    weights: str | None,
    measures: list[MeasureFile],
    seed: int | None,
    output: str | None,
) -> None:
    """Write a briefing, any page or a DECK file as one HTML file.

    The file opens offline and prints well. Options overrule the settings in a link.
    """
    from core.data.folder import replace_files
    from core.runtime.jobs import JobQueue
    from dashboard.framework.backend import Backend

    chosen = current_settings()
    backend = Backend(chosen.library(), JobQueue(disk=chosen.disk_cache()))
    if deck is not None:
        others = page, link, weights, seed
        if request.as_flags() or measures or any(given is not None for given in others):
            raise InputError("A deck carries its own data and settings; give only --output.")
        stem = Path(deck).name.removesuffix(".json").removesuffix(".deck")
        target = _target(output or f"{stem}.html", deck)
        text = _of_deck(deck, backend)
    else:
        found, settings = _view(page, link)
        target = _target(output or f"{found.name}.html", request.file)
        text = _of_page(found, settings, request, weights, measures, seed, backend)
    try:
        replace_files({target: text.encode("utf-8", "replace")})
    except OSError as error:
        raise _unwritable(output or target.name, error.strerror) from None
    terminal.show(f"Wrote {output or target.name}")


def _of_deck(path: str, backend: "Backend") -> str:
    from dashboard.decks.format import LARGEST_FILE, read_deck
    from dashboard.decks.report import deck_report
    from dashboard.framework.ask import Ask

    try:
        with open(path, "rb") as file:
            deck = read_deck(file.read(LARGEST_FILE + 1))
    except OSError as error:
        raise InputError(
            f"Cannot read the deck {quoted(path, 200)} ({error.strerror}); name a deck file, or "
            "use --series or --page."
        ) from None
    with terminal.long_work():
        return deck_report(deck, functools.partial(Ask, backend, "report", patient=True))


def _of_page(
    page: "Page",
    settings: dict[str, str],
    request: "DataRequest",
    weights: str | None,
    measures: list[MeasureFile],
    seed: int | None,
    backend: "Backend",
) -> str:
    from core.data.request import CORE_OPTIONS
    from dashboard.export.report import page_report
    from dashboard.export.run import run_page
    from dashboard.framework.ask import Ask
    from dashboard.inputs.finder import UPLOAD_PREFIX

    if "basket" in page.view.controls():
        given, supplied = _chosen_basket(request, weights, settings.get("basket", ""))
    elif weights is not None:
        raise InputError(f"--weights does not apply to the {page.title} page; leave it out.")
    else:
        given, supplied = _chosen_data(request)
    if settings.get("series", "").startswith(UPLOAD_PREFIX) and "series" not in given:
        raise InputError("This link shows an uploaded file; name it with --file PATH.")
    if settings.get("core", "").startswith(UPLOAD_PREFIX) and "core" not in given:
        raise InputError("This link shows an uploaded core series; name it with --core-file PATH.")
    if "core" not in page.view.controls():
        request.refuse(f"to the {page.title} page", *CORE_OPTIONS, "survey")
    own, uploads = _chosen_measures(page, measures, settings)
    given, supplied = given | own, supplied | uploads
    given |= {} if seed is None else {"seed": str(seed)}
    with terminal.long_work():
        run = run_page(page, settings | given, Ask(backend, "report", supplied, patient=True))
    for reason in run.left_out:
        terminal.remark(f"Part of the page is left out. {reason}")
    return page_report(run)


def _view(name: str | None, link: str | None) -> "tuple[Page, dict[str, str]]":
    from dashboard.pages import PAGES

    settings: dict[str, str] = {}
    if link is not None:
        if name is not None:
            raise InputError("Both --page and --link are given; keep one of them.")
        try:
            address = urlsplit(link)
        except ValueError:
            raise InputError(f"{quoted(link)} is no address; copy it again.", "link") from None
        name = address.path.rstrip("/").rpartition("/")[2] or "explore"
        settings = dict(parse_qsl(address.query))
    pages = {key: page for key, page in PAGES.items() if page.panels}
    name = DEFAULT_PAGE if name is None else name
    if name not in pages:
        raise InputError(
            f"There is no page {quoted(name)} to report; choose one of {', '.join(pages)}.",
            "page" if link is None else "link",
        )
    return pages[name], settings


def _chosen_data(request: "DataRequest") -> tuple[dict[str, str], dict[str, Any]]:
    """The options as a view's settings, and a file's data as the browser would supply it."""
    from core.data.companions import find_core
    from core.data.request import FILE_OPTIONS
    from dashboard.inputs import snapshots
    from dashboard.inputs.finder import UPLOAD_PREFIX
    from dashboard.inputs.series_view import SAMPLE_SETTINGS

    settings = {name: getattr(request, name) for name in SAMPLE_SETTINGS}
    settings |= {"bridge": "0" * (not request.bridge), "adjust": "1" * request.adjust}
    supplied = {}
    if request.file is not None:
        name = f"{UPLOAD_PREFIX}command-line"
        supplied[name] = snapshots.encode(current_finder().published(request))
        settings |= {"series": name, "as_of": None, "units": None}
    else:
        request.refuse("without a file", "column", *FILE_OPTIONS)
    settings |= {"core": "none" if request.core is False else request.core}
    settings |= {"survey": "0" * (request.survey is False)}
    if request.core_file is not None or request.core_column is not None:
        finder, settings["core"] = current_finder(), f"{UPLOAD_PREFIX}command-line-core"
        named = request.series is not None or request.file is not None
        headline = (
            finder.published(request) if named else finder.series(finder.library.default_id())
        )
        core: Any = find_core(finder, request, headline)
        supplied[settings["core"]] = snapshots.encode(core)
    return {name: text for name, text in settings.items() if text}, supplied


def _chosen_basket(
    request: "DataRequest", weights: str | None, linked: str
) -> tuple[dict[str, str], dict[str, Any]]:
    """Likewise for a page of components."""
    from core.data.basket import BasketRequest, prepare_basket_with
    from dashboard.inputs import snapshots
    from dashboard.inputs.finder import UPLOAD_PREFIX

    request.refuse("to components", "column", "rows", "as_of", "frequency", "bridge")
    settings: Any = {"start": request.start, "end": request.end, "adjust": "1" * request.adjust}
    supplied = {}
    if request.series or request.file or weights:
        names = ("series", "file", "units", "date_order", "decimal", "encoding")
        asked = BasketRequest(weights=weights, **{name: getattr(request, name) for name in names})
        found = prepare_basket_with(current_finder(), asked).components
        settings["basket"] = f"{UPLOAD_PREFIX}command-line" if request.file else found.id
        supplied = {settings["basket"]: snapshots.encode(found)} if request.file else {}
    elif linked.startswith(UPLOAD_PREFIX):
        raise InputError("This link shows uploaded components; name them by --file and --weights.")
    return {name: text for name, text in settings.items() if text}, supplied


def _chosen_measures(
    page: "Page", measures: list[MeasureFile], linked: dict[str, str]
) -> tuple[dict[str, str], dict[str, Any]]:
    """Likewise for measures of expectations. They take the place of all those in the link."""
    from dashboard.inputs import snapshots
    from dashboard.inputs.finder import UPLOAD_PREFIX

    places = [name for name in page.view.controls() if name.rstrip("123") == "own"]
    if len(measures) > len(places):
        room = f"at most {len(places)} measures" if places else "no measure"
        raise InputError(f"The {page.title} page takes {room}; leave out a --measure.")
    if not measures and any(linked.get(name, "").startswith(UPLOAD_PREFIX) for name in places):
        raise InputError("This link shows an uploaded measure; name it with --measure PATH.")
    settings, supplied = dict.fromkeys(places if measures else (), "none"), {}
    for number, (series, about) in enumerate(measures, 1):
        name = f"{UPLOAD_PREFIX}command-line-measure-{number}"
        supplied[name] = snapshots.encode(series)
        settings |= {f"own{number}": name, f"horizon{number}": "", f"index{number}": about}
    return settings, supplied


def _target(output: str, source: str | Path | None) -> Path:
    """Checked before the work, which can take minutes."""
    path = Path(os.path.realpath(os.path.expanduser(output)))
    if not os.path.isdir(path.parent):
        raise _unwritable(output, "its folder does not exist")
    if os.path.exists(path) and not os.path.isfile(path):
        raise _unwritable(output, "it is not a file")
    if source is not None and str(path) == os.path.realpath(source):
        raise _unwritable(output, "it is the input")
    return path


def _unwritable(output: str, cause: str | None) -> InputError:
    return InputError(f"Cannot write {quoted(output, 200)}: {cause}; choose another.", "output")
