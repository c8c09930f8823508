"""Exports for the browser. It names the files itself, so no user's text enters a header.

No request waits for long work: it gets status 202 and the work's progress, and is made again.
"""

import flask

from core.errors import InputError
from dashboard.export.cells import as_csv, rows_of
from dashboard.export.latex import as_latex
from dashboard.export.report import page_report
from dashboard.export.run import Run, Unfinished, read_view, reproduction, run_page, run_slot
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Chart, Table
from dashboard.framework.requests import ViewRequest, json_response, read_body
from dashboard.pages import PAGES

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class SlotRequest(ViewRequest):
    slot: str

    def run(self, backend: Backend) -> Run:
        return run_slot(self.page_among(PAGES), self.slot, self.settings, self.ask(backend))


def attachment(content: str | bytes, mimetype: str) -> flask.Response:
    headers = {"Cache-Control": "no-store", "Content-Disposition": "attachment"}
    return flask.Response(content, 200, headers, mimetype)


def blueprint(backend: Backend) -> flask.Blueprint:
    routes = flask.Blueprint("export", __name__)

    @routes.app_errorhandler(Unfinished)
    def not_yet(unfinished: Unfinished) -> flask.Response:
        return json_response({"pending": unfinished.pending}, 202)

    def whole_page() -> Run:
        request = read_body(ViewRequest)
        return run_page(request.page_among(PAGES), request.settings, request.ask(backend))

    @routes.post("/csv")
    def csv() -> flask.Response:
        [block] = read_body(SlotRequest).run(backend).blocks.values()
        if not isinstance(block, Chart | Table):
            raise InputError("Only a chart or a table can be saved as CSV.")
        return attachment(as_csv(rows_of(block)), "text/csv")

    @routes.post("/tex")
    def latex() -> flask.Response:
        run = read_body(SlotRequest).run(backend)
        [block] = run.blocks.values()
        if not isinstance(block, Table):
            raise InputError("Only a table can be saved as LaTeX.")
        credits = dict.fromkeys(source.credit or source.title for source in run.sources)
        return attachment(as_latex(block, list(credits)), "text/x-tex")

    @routes.post("/xlsx")
    def workbook() -> flask.Response:
        # Not at the top, since the first chart must not wait for XlsxWriter.
        from dashboard.export.workbook import as_workbook

        return attachment(as_workbook(whole_page()), _WORKBOOK)

    @routes.post("/html")
    def report() -> flask.Response:
        return attachment(page_report(whole_page()), "text/html")

    @routes.post("/code")
    def code() -> flask.Response:
        request = read_body(ViewRequest)
        page, ask = request.page_among(PAGES), request.ask(backend)
        return json_response(reproduction(page, read_view(page, request.settings, ask), ask))

    return routes
