"""One server and one Chromium for all the tests of the page."""

import shutil

import pytest

from tests.playground.pages import WORDS, settle
from tests.playground.serving import serving


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The served folder, and its address. The limit lets a test keep a run going until it is stopped."""
    folder = tmp_path_factory.mktemp("site")
    with serving(folder, "--limit", "regex-milliseconds=600000") as address:
        yield folder, address


@pytest.fixture(scope="package")
def chromium():
    sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH (on Debian: apt-get install chromium)")
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--use-fake-device-for-media-stream"])
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def tab(chromium):
    """Kept from test to test, since a new one costs more than most tests do."""
    context = chromium.new_context(
        viewport={"width": 1300, "height": 900}, permissions=["clipboard-read", "clipboard-write", "microphone"]
    )
    return context.new_page()


@pytest.fixture
def served(site):
    """The served folder, which holds only `words.rules`."""
    folder, _ = site
    for path in folder.iterdir():
        path.unlink()
    (folder / "words.rules").write_text(WORDS)
    return folder


@pytest.fixture
def visit(site, served, tab):
    """Opens a file of rules. Afterwards, no script may have failed and nothing may have come from elsewhere."""
    address, faults = site[1], []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: request.url.removeprefix("blob:").startswith(address) or faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def visit(rules=None, text=None, name="main.rules"):
        if rules:
            (served / name).write_text(rules, encoding="utf-8")
        tab.goto(address + (f"#{name}" if rules is not None else ""))
        settle(tab)
        if text:
            tab.fill("#input", text)
            settle(tab)
        return tab

    yield visit
    tab.unroute_all(behavior="ignoreErrors")
    # The page keeps its work as it is left, so that can be cleared only from another.
    tab.goto(f"{address}icon.svg")
    tab.evaluate("localStorage.clear(); sessionStorage.clear()")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults
