"""While a slider is held, the curves are sketched; on release, Plotly draws them."""

import base64

import pytest

QUICK = "/explore?series=CPIAUCSL&start=1990&particles=500"
TOP = ["overview", "outlook"]
CHARTS = ["long_run", "profile", "paths", "fan"]

ANSWERED = """() => location.pathname + location.search === lab.view.address()
    && !document.querySelector('.panel[aria-busy=true]')"""

# Edges fall on slightly different pixels, so both pictures are first shrunk to a third.
DIFFERENT_SHARE = """async (pictures) => {
    const [first, second] = await Promise.all(pictures.map(async (text) => {
        const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
        const whole = await createImageBitmap(new Blob([bytes]));
        const [width, height] = [whole.width, whole.height].map((side) => Math.round(side / 3));
        const pen = new OffscreenCanvas(width, height).getContext('2d');
        pen.imageSmoothingQuality = 'high';
        pen.drawImage(whole, 0, 0, width, height);
        return pen.getImageData(0, 0, width, height).data;
    }));
    return first.filter((value, i) => Math.abs(value - second[i]) > 24).length / first.length;
}"""


def pictures(tab, charts):
    return {name: tab.slot(name).locator(".plot").screenshot() for name in charts}


def different_share(tab, *pair):
    return tab.page.evaluate(DIFFERENT_SHARE, [base64.b64encode(png).decode() for png in pair])


def drawing(tab):
    """Every path and label that Plotly has drawn."""
    return tab.page.evaluate(
        """() => [...document.querySelectorAll('.plot')].map(plot =>
            [...plot.querySelectorAll('.cartesianlayer :is(path, text), .shapelayer path')]
                .filter(part => getComputedStyle(part).visibility === 'visible')
                .map(part => part.getAttribute('d') ?? part.textContent).sort())"""
    )


def drag(tab, control, pixels):
    """The button stays down."""
    handle = tab.control(control).get_by_role("slider").bounding_box()
    x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
    before = tab.page.url
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + pixels, y, steps=15)
    tab.page.wait_for_function("before => location.href !== before", arg=before)
    tab.page.wait_for_function(ANSWERED)


@pytest.fixture
def tall(tab):
    tab.page.set_viewport_size({"width": 1440, "height": 1200})
    yield tab
    tab.page.mouse.up()
    tab.page.set_viewport_size({"width": 1440, "height": 900})


@pytest.mark.parametrize(
    ("link", "panels", "charts", "control", "pixels"),
    [
        (QUICK, TOP, CHARTS, "nsr", -45),
        (QUICK, TOP, CHARTS, "order", 60),
        ("/sectors", ["overview", "measures"], ["measures", "distribution"], "high", 150),
    ],
    ids=["nsr", "order", "trim"],
)
def test_a_drag_shows_the_real_answer_and_ends_on_the_picture_of_its_link(
    tall, link, panels, charts, control, pixels
):
    tall.open(link, panels)
    start, start_pictures = tall.contents(), pictures(tall, charts)
    drag(tall, control, pixels)
    held, held_pictures = tall.contents(), pictures(tall, charts)
    assert tall.page.locator(".plot > .sketch").count() >= 2
    tall.page.mouse.up()
    released = drawing(tall.settle())
    assert tall.page.locator(".plot > .sketch").count() == 0
    for name, picture in pictures(tall, charts).items():
        moved = different_share(tall, start_pictures[name], picture)
        assert different_share(tall, held_pictures[name], picture) < moved / 4, name

    tall.open(tall.page.url.removeprefix(tall.address), panels)
    assert tall.contents() == held
    assert drawing(tall) == released
    if control == "nsr":
        tall.click("estimate")
        assert tall.contents() == start


def test_the_next_position_is_fetched_ahead_and_then_needs_no_request(tab):
    tab.open(f"{QUICK}&nsr=10", TOP)
    asked = []

    def note(request):
        if request.url.endswith("/answer"):
            body = request.post_data_json
            asked.append((body["panel"], body["settings"]["nsr"], body.get("ahead", False)))

    tab.page.on("requestfinished", note)
    tab.control("nsr").get_by_role("slider").focus()
    for _ in range(600):
        if sum(nsr == "10.5" for _, nsr, _ in asked) == 2:
            break
        tab.page.wait_for_timeout(50)
    tab.press("nsr", "ArrowRight")
    tab.page.remove_listener("requestfinished", note)
    assert tab.settings["nsr"] == "10.5"
    assert sorted(each for each in asked if each[1] == "10.5") == [
        ("outlook", "10.5", True),
        ("overview", "10.5", True),
    ]
    moved = tab.contents()
    assert tab.open(f"{QUICK}&nsr=10.5", TOP).contents() == moved
