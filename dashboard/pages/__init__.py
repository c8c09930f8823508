"""The pages, in the order of the menu. A new page is one module and one line here."""

from dashboard.pages import explore, seminar

PAGES = {page.name: page for page in (explore.PAGE, seminar.PAGE)}
