"""The playground in Chromium: results, their explanations and their figures."""

import re

from tests.playground.pages import (
    TAGGER,
    button,
    expect,
    line,
    part,
    return_to_window,
    retype,
    settle,
    shown_tab,
    tags,
)
from tests.support import invoke

GRAMMAR = """@lexicon
sticks : N 2, ADV 1
@cfg
S -> V NP
S -> V NP P ADV
NP -> N | N P N
V -> eat
N -> rice | sticks
P -> with
"""
EVERY_DRAWING = """@lexicon
* : "<i>"[lemma="<u>"]
@chunks
"<b>" = [] []
@extract
found = (it: "<script>")
@malt
{input: [?, ...], stack: [?, ...]} ==> leftArc("<a>")
@rewrite
"<script>" ==> "</svg><img/src=x>"
"""
PARSER = "@malt\n{input: [?, ...], stack: [?, ...]} ==> leftArc(mod)\n"
# Whether all of an element can be seen, and not only a part of it or the box that it is scrolled out of.
IS_IN_VIEW = """node => {
  const box = node.getBoundingClientRect(), y = box.top + box.height / 2;
  return [box.left + 2, box.right - 2].every((x) => node.parentNode.contains(document.elementFromPoint(x, y)));
}"""


def example(visit, name, text=None):
    return visit("", text, f"pack:course/{name}.rules")


def test_edit_a_rule_see_the_result_and_where_its_test_differs_and_follow_a_click(visit):
    page = visit(TAGGER)
    expect(tags(page)).to_have_text(["DT", "NN", "VBZ"])
    expect(page.locator("#findings-title")).to_contain_text("1 of 1 test passed")
    expect(page.locator(".token-section").first).to_have_text("@include")

    retype(page, "MD > NN", "MD > VB if tag[-1] = DT")
    expect(tags(page)).to_have_text(["DT", "VB", "VBZ"])
    expect(page.locator(".outcomes .failed")).to_have_count(1)
    expect(page.locator(".difference :is(ins, del)")).to_have_text(["can/NN", "can/VB"])

    part(page, "xpos", "VB").click()
    expect(page.locator(".reached")).to_have_text("MD > VB if tag[-1] = DT")
    expect(page.locator("#inspector li").first).to_contain_text("MD → VB")


def test_the_keyboard_follows_a_tag_into_an_included_file_and_the_answer_stays_until_it_is_outdated(visit):
    page = visit(TAGGER)
    button(page, "Add as test").focus()
    for key in ("Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(shown_tab(page)).to_have_text("words.rules")
    with page.expect_response("**/run"):
        return_to_window(page)
    settle(page)
    expect(page.locator("#inspector-title")).to_have_text("Why DT on “the”")
    expect(page.locator(".reached")).to_have_text("the : DT")
    expect(page.locator("#results .marked")).to_be_focused()
    page.fill("#input", "can the")
    expect(page.locator("#inspector-title")).to_have_text("Why")
    expect(page.locator(".reached, .marked")).to_have_count(0)


def test_a_rule_shows_where_it_fired_or_why_not_at_any_word(visit):
    page = visit(TAGGER)
    line(page, "MD > NN").click()
    expect(page.locator("#inspector-title")).to_contain_text("Used 1 time")
    expect(page.locator("#results .marked")).to_have_text(["NN"])
    line(page, "@test").click()
    expect(page.locator("#results .marked")).to_have_count(0)

    line(page, "MD > NN").click()
    page.fill("#input", "can " * 11 + "rusts can")
    expect(page.locator("#inspector-title")).to_contain_text("Did not fire")
    button(page, re.compile("Show all")).click()
    expect(page.locator("#inspector li").nth(11)).to_be_attached()
    page.select_option("#asked-word", label="can (word 13)")
    expect(page.locator("#inspector li")).to_have_text([re.compile("there stands VBZ")])


def test_findings_fixes_completion_and_formatting(visit):
    page = visit(TAGGER.replace("= DT", '= DTT and word[0] != "😀"'))
    expect(page.locator(".cm-lintRange-warning")).to_have_text("DTT")
    page.locator("#findings").get_by_role("button", name=re.compile(r"\bDT\b")).click()
    expect(page.locator("#findings-title")).to_contain_text("No findings")

    retype(page, "MD > NN", 'MD>NN   if word[0] != "😀" and tag[1] = ')
    expect(page.locator(".cm-lintRange-error, .cm-lintPoint-error")).to_have_count(1)
    page.keyboard.type("V")
    page.get_by_role("option", name="VBZ").click()
    page.click("#format")
    expect(line(page, "VBZ").first).to_have_text('MD > NN if word[0] != "😀" and tag[1] = VBZ')


def test_after_stop_nothing_looks_checked_and_nothing_runs_until_it_is_asked_for(visit):
    page, runs = visit("@lexicon\n/(a|aa)+(?<!b)c/ : X\n\n@test\nac => ac/X\n"), []
    page.click("#save")
    page.route("**/run", lambda route: runs.append(route) or route.continue_())
    page.fill("#input", "a" * 90 + "bc")
    expect(page.locator("#stop")).to_be_visible()
    expect(page.locator("#status")).to_have_text("Saved main.rules")
    page.fill("#input", "a" * 91 + "bc")
    page.click("#stop")
    expect(page.locator("#stop")).to_be_hidden()
    with page.expect_response("**/open"):
        return_to_window(page)
    page.wait_for_timeout(300)  # Several times the pause after which a run would start.
    assert len(runs) == 1
    expect(page.locator("#findings-title")).to_have_text("main.rules: Not checked")
    expect(page.locator(".outcomes .passed")).to_have_count(0)
    page.fill("#input", "ac")
    expect(page.locator("#findings-title")).to_contain_text("1 of 1 test passed")


def test_everything_follows_the_parse_that_is_shown(visit):
    page = visit(GRAMMAR, "eat rice with sticks")
    page.click(".figure-chart summary")
    page.get_by_role("slider").press("End")
    seen = set()
    for number in (1, 2):
        expect(page.locator(".tools")).to_contain_text(f"parse {number} of 2")
        is_adverb = part(page, "tag", "ADV").count() == 1
        seen.add(is_adverb)
        expect(page.locator(".chart .chosen", has_text="ADV")).to_have_count(int(is_adverb))
        part(page, "phrase", "S").click()
        expect(page.locator(".reached")).to_have_text("S -> V NP P ADV" if is_adverb else "S -> V NP")
        for tag in page.locator("[data-layer=tag]").all():
            tag.click()
            expect(page.locator("#inspector .link").first).to_be_visible()
        with page.expect_download() as download:
            page.click("#download")
        assert (">ADV<" in download.value.path().read_text().partition('aria-label="Words"')[0]) == is_adverb
        button(page, "Next parse").focus()
        page.keyboard.press("Enter")
    assert seen == {True, False}
    expect(button(page, "Next parse")).to_be_focused()

    page.select_option("#view", "tree")
    second = page.locator(".output").inner_text()
    assert ("ADV" in second) == is_adverb
    button(page, "Add as test").click()
    expect(page.locator("#findings-title")).to_contain_text("1 of 1 test passed")
    expect(line(page, "@test")).to_have_text("@test parse=2")
    expect(line(page, "=>")).to_have_text(f"eat rice with sticks => {second}")


def test_parses_that_differ_only_in_features_look_different(visit):
    page = visit("@cfg\nS -> N[NUM=?n] slept\nN[NUM=sg] -> sheep\nN[NUM=pl] -> sheep\n", "sheep slept")
    features = page.locator("text.detail")
    first = features.text_content()
    button(page, "Next parse").click()
    expect(features).to_have_text({"NUM=sg": "NUM=pl", "NUM=pl": "NUM=sg"}[first])


def test_a_feature_leads_to_its_morpheme_and_a_refused_word_looks_refused(visit):
    page = example(visit, "morphemes", "teachers goed")
    part(page, "feats", "Number=Plur").click()
    expect(page.locator(".reached")).to_have_text("'s' = number[Number=Plur]")
    expect(page.locator(".no-parse")).to_have_text("No analysis: goed")
    expect(page.locator(".refused")).to_have_text("goed")


def test_a_translated_word_leads_to_its_own_rule_along_a_straight_line(visit):
    page = example(visit, "transfer", "the man sees the red car")
    drawing = page.get_by_role("group", name="Translation")
    source, target = (drawing.locator("text", has_text=word).get_attribute("x") for word in ("red", "rouge"))
    expect(drawing.locator(f'path[d^="M {source},"][d*=" L {target},"]')).to_have_count(1)
    part(page, "translation", "rouge").click()
    expect(page.locator("#inspector li").first).to_contain_text("red ==> rouge")


def test_the_trellis_points_back_a_star_fires_and_probability_0_is_said(visit):
    page = example(visit, "hmm", "people eat fish")
    line(page, "VERB : sleep").click()
    expect(page.locator("#inspector-title")).to_contain_text("Used 1 time")
    page.click(".figure-trellis summary")
    expect(page.locator(".trellis .state")).to_have_count(5)
    expect(page.locator(".trellis .pointer")).to_have_count(4)
    expect(page.locator(".trellis .chosen text")).to_contain_text(["NOUN", "VERB", "NOUN"])
    expect(page.locator(".no-parse")).to_have_count(0)
    page.select_option("#working", "viterbi")
    expect(page.locator("details[open] th", has_text="back-pointer")).to_be_visible()
    retype(page, "<s> ->", "<s> -> VERB 1.0")
    expect(page.locator(".no-parse")).to_contain_text("Probability 0")


def test_every_step_of_a_chart_is_drawn_and_in_view(visit):
    page = example(visit, "cfg", "the girl sees stars on a hill with the girls")
    retype(page, "@cfg", "@cfg strategy=earley")
    page.get_by_text("Earley chart").click()
    expect(page.locator(".chart .entry:visible")).to_have_count(1)
    hidden = page.evaluate(
        f"""() => {{
          const isInView = {IS_IN_VIEW}, hidden = [], slider = document.querySelector("[type=range]");
          for (let step = 0; step <= slider.max; step += 1) {{
            const parts = [".chart .current", "[aria-current=step] td"].map((name) => document.querySelector(name));
            if (!parts.every((node) => node && isInView(node))) hidden.push(step);
            document.querySelector("[aria-label='Step forward']").click();
          }}
          return [hidden, slider.max > 90];
        }}"""
    )
    assert hidden == [[], True]


def test_a_parsers_arcs_grow_beside_its_steps(visit):
    page = visit(PARSER, "a b c " * 12)
    page.click(".figure-steps summary")
    made = page.locator(".diagram .arc:not(.later)")
    expect(made).to_have_count(0)
    button(page, "Step forward").click()
    expect(page.locator("tr[aria-current=step]")).to_contain_text("leftArc(mod)")
    expect(made).to_have_count(1)
    page.get_by_role("slider").fill("67")
    expect(page.locator(".diagram .arc.marked")).to_be_in_viewport()
    expect(page.locator("tr[aria-current=step] td").first).to_be_in_viewport()
    page.click(".figure-steps summary")
    expect(page.locator(".marked, .later")).to_have_count(0)


def test_all_sentences_are_copied_selected_and_downloaded_as_run_prints_them(visit, served):
    text = "The can rusts. " * 45
    page = visit(TAGGER, text)
    expect(page.locator("article")).to_have_count(40)
    expect(page.locator("#guessed")).to_have_text("text")
    page.select_option("#view", "conllu")
    printed = invoke("run", served / "main.rules", "-t", text, "--to", "conllu").stdout
    page.click("#copy")
    expect(page.locator("#status")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == printed
    with page.expect_download() as download:
        page.click("#download")
    assert (download.value.suggested_filename, download.value.path().read_text()) == ("main.conllu", printed)

    page.fill("#input", "the can\nthe can rusts")
    for view in ("conllu", "tagged"):
        page.select_option("#view", view)
        settle(page)
        selected = page.evaluate(
            "getSelection().selectAllChildren(document.getElementById('results')), `${getSelection()}`"
        )
        printed = invoke("run", served / "main.rules", "-t", "the can\nthe can rusts", "--from", "lines", "--to", view)
        assert selected.split() == printed.stdout.split()


def test_a_pair_is_typed_shown_and_kept_as_one(visit):
    page = example(visit, "distance", "kitten || sitting")
    expect(page.locator("article .side")).to_have_text(["First text", "Second text"])
    page.locator("[data-layer=distance]").click()
    expect(page.locator("#inspector-title")).to_contain_text("Why")
    button(page, "Add as test").click()
    expect(line(page, "kitten || sitting =>").last).to_be_visible()
    expect(page.locator("#findings-title .passed")).to_be_visible()


def test_markup_stays_text_in_every_drawing(visit):
    page = visit(EVERY_DRAWING)
    page.select_option("#input-format", "tokens")
    page.fill("#input", '<script> "&')
    for title in ("Words", "Phrase tree", "Dependencies", "Translation"):
        words = page.get_by_role("group", name=title, exact=True).locator("text.word")
        expect(words).to_contain_text(["<script>", '"&'])
    expect(page.locator("p.translation")).to_have_text('</svg><img/src=x> "&')
    part(page, "tag", "<i>").click()
    expect(page.locator("#inspector-title")).to_contain_text("<i> on “<script>”")
    for summary in page.locator("summary").all():
        summary.click()
    expect(page.locator(".figure-steps table")).to_contain_text("<script>")
    assert page.locator("#text-side :is(script, img, i, u, a)").count() == 0

    retype(page, "@rewrite", '@categories\n"<script>" = s/n\n\'"&\' = n\n@rewrite')
    expect(page.get_by_role("group", name="Derivation").locator("text.word")).to_have_text(["<script>", '"&'])


def test_right_to_left_words_charts_and_text_run_leftward_but_a_rule_keeps_its_sides(visit):
    page = visit("@cfg\nS -> كتب الرجل\n@rewrite\nكتب ==> قرأ\n", "كتب الرجل")

    def lefts(nodes):
        return [node.bounding_box()["x"] for node in nodes]

    first, second = lefts([part(page, "word", "كتب"), part(page, "word", "الرجل")])
    assert first > second
    source, target = lefts(line(page, "==>").locator(".isolate").all())
    assert source < target
    page.click(".figure-chart summary")
    expect(page.locator(".chart th bdi")).to_have_count(2)
    first, second = lefts(page.locator(".chart th bdi").all())
    assert first > second
    for view, direction in (("text", "rtl"), ("tree", "ltr")):
        page.select_option("#view", view)
        settle(page)
        expect(page.locator(".output")).to_have_css("direction", direction)
