"""The dashboard behind a real nginx, under a prefix, with a password and its security policy."""

import os
import shutil
import socket

import pytest

from tests.conftest import unavailable
from tests.processes import free_port, running, wait_until

PASSWORD = "Grüße 通货膨胀"
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {}
http {
  access_log off;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
  uwsgi_temp_path .; scgi_temp_path .;
  server {
    listen 127.0.0.1:PORT;
    location /team/lab/ { proxy_pass UPSTREAM; client_max_body_size 30m; }
  }
}"""


@pytest.fixture(params=["", "/"], ids=["keeping the prefix", "stripping it"])
def proxy(request, serve, tmp_path):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if nginx is None:
        unavailable("needs nginx")
    upstream = serve(offline=True, path_prefix="/team/lab", password=PASSWORD) + request.param
    port, file = free_port(), tmp_path / "nginx.conf"
    file.write_text(CONFIGURATION.replace("PORT", str(port)).replace("UPSTREAM", upstream))
    with running(nginx, "-p", tmp_path, "-c", file, "-e", "stderr"):
        wait_until(lambda: _accepts(port), 20)
        yield f"http://127.0.0.1:{port}/team/lab"


def _accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_sliders_equations_and_pictures_work_behind_a_proxy(proxy, new_tab):
    tab = new_tab(proxy, http_credentials={"username": "anyone", "password": PASSWORD})
    tab.open("/explore?particles=100&start=2015-01")
    before = tab.contents()
    tab.press("order", "ArrowRight")
    assert tab.page.url.startswith(f"{proxy}/explore?")
    assert tab.contents()["long_run"] != before["long_run"]

    tab.page.get_by_text("Method", exact=True).click()
    tab.page.locator(".method mjx-container").first.wait_for()
    plot = tab.slot("long_run").locator(".plot")
    for format in ("png", "svg"):
        picture = plot.evaluate("(plot, format) => Plotly.toImage(plot, {format})", format)
        assert picture.startswith(f"data:image/{format}")
    with tab.page.expect_download():
        plot.evaluate("plot => Plotly.downloadImage(plot, {format: 'png'})")
    assert tab.errors == []

    tab.page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))"
    )
    assert tab.page.evaluate("window.ran") is None
    assert "Content Security Policy" in tab.errors.pop()
