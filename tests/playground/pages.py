"""Rules to try, and ways to find things on the page."""

WORDS = """@lexicon
the : DT
can : MD 9, NN 1
rusts : VBZ
"""
TAGGER = """@include "words.rules"

@brill
MD > NN if tag[-1] = DT

@test
the can rusts => the/DT can/NN rusts/VBZ
"""
WITH_TABLE = '@lexicon table="words.tsv"\n\n@test\nthe can => the/DT can/NN\n'
TABLE = "the\tDT\ncan\tNN\n"


def expect(actual):
    from playwright import sync_api

    sync_api.expect.set_options(timeout=20_000)
    return sync_api.expect(actual)


def settle(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")


def button(page, name):
    return page.get_by_role("button", name=name, exact=isinstance(name, str))


def part(page, layer, value):
    return page.locator(f'[data-layer="{layer}"][data-value="{value}"]').first


def tags(page):
    return page.locator('[data-layer="xpos"]')


def line(page, text):
    return page.locator(".cm-line", has_text=text)


def shown_tab(page):
    return page.locator("#tabs [aria-current=true]")


def tabs(page):
    return page.locator("#tabs [aria-current]")


def retype(page, old, new):
    line(page, old).click()
    page.keyboard.press("Home")
    page.keyboard.press("Shift+End")
    page.keyboard.insert_text(new)


def open_named(page, name):
    """Follows the mark in the margin of the line that names a file."""
    page.get_by_title(f"Open {name}").click()
    expect(shown_tab(page)).to_contain_text(name)


def open_from_gallery(page, title):
    page.click("#open")
    page.locator("#gallery").get_by_text(title, exact=True).click()
    expect(page.locator(".tab.main")).to_contain_text(title.lstrip("@"))


def give_name(page, name):
    expect(page.locator("#naming")).to_be_visible()
    page.fill("#new-name", name)
    page.keyboard.press("Enter")


def return_to_window(page):
    page.evaluate("dispatchEvent(new Event('focus'))")
