"""Using the Save and Export menus, and opening what they save."""

import re

SMALL = "/explore?series=CPIAUCSL&frequency=quarterly&start=2010&particles=200"


def choose(tab, slot, item):
    """From a card's menu, or with no slot from the masthead's."""
    (tab.slot(slot).locator(".card-menu") if slot else tab.page.locator("#export")).click()
    tab.page.get_by_role("menuitem", name=item).click()


def button(tab, name):
    return tab.page.get_by_role("button", name=name, exact=True)


def downloaded(tab, folder, action):
    with tab.page.expect_download(timeout=120_000) as download:
        action()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def open_report(tab, path):
    """With the network cut. Waits until every chart is drawn."""
    tab.page.goto("about:blank")
    tab.context.set_offline(True)
    tab.page.goto(path.as_uri())
    for plot in tab.page.locator(".plot").all():
        plot.locator(".main-svg[viewBox]").first.wait_for()


def printed_pages(tab):
    return len(re.findall(rb"/Type /Page\b", tab.page.pdf(prefer_css_page_size=True)))
