import json
import re
from dataclasses import replace
from xml.etree import ElementTree

from stepcheck.records import Curve, Plot, Source
from stepcheck.report import notebook_html, render

# The page has no script of its own and forbids any, so the test lifts that to look around.
PROBE = """<script>
const shown = verdict => [...document.querySelectorAll(`[data-verdict="${verdict}"] math`)]
    .filter(each => each.checkVisibility()).length;
onload = () => {
  const [top, bottom] = [...document.querySelector("mfrac").children]
      .map(each => each.getBoundingClientRect());
  const seen = {
    stacked: top.bottom <= bottom.top,
    overflow: [document.documentElement, ...document.querySelectorAll(".chain, .lines")]
        .filter(each => each.scrollWidth > each.clientWidth + 1).length,
    figures: [...document.images].filter(each => each.naturalWidth > 0).length,
    before: [shown("proved"), shown("refuted")],
  };
  document.getElementById("show-proved").click();
  seen.after = [shown("proved"), shown("refuted")];
  document.title = JSON.stringify(seen);
};
</script>"""


def elements(page):
    return list(ElementTree.fromstring(page.removeprefix("<!DOCTYPE html>")).iter())


def test_in_a_browser_it_is_typeset_fits_and_filters(audit_report, chromium):
    page = re.sub('<meta http-equiv=".*', PROBE.replace("\\", "\\\\"), render(audit_report, "html"))
    seen = json.loads(re.search("<title>(.*?)</title>", chromium(page))[1])
    assert (seen["stacked"], seen["overflow"], seen["figures"]) == (True, 0, 1)
    assert min(seen["before"]) > 0
    assert seen["after"] == [0, seen["before"][1]]


def test_the_page_needs_no_other_file_and_its_links_lead_somewhere(audit_report):
    page = render(audit_report, "html")
    found = elements(page)
    ids = {each.get("id") for each in found}
    links = [each.get("href") for each in found if each.get("href")]
    assert {"#part-0", "#E1"} <= set(links)
    assert all(link[0] == "#" and link[1:] in ids for link in links)
    assert all(each.get("src", "data:").startswith("data:") for each in found)
    assert page == render(audit_report, "html")


def test_hostile_text_stays_text(hostile_report):
    for page in (
        render(hostile_report("audit"), "html"),
        render(hostile_report("check"), "html"),
        f"<div>{notebook_html(hostile_report())}</div>",
    ):
        found = elements(page)
        assert not {each.tag for each in found} & {"script", "img", "svg"}
        assert not [key for each in found for key in each.attrib if key.startswith("on")]
        assert all(each.get("href", "#")[0] == "#" for each in found)
        assert any("<script>" in (each.text or "") for each in found)


def test_a_figure_survives_labels_that_matplotlib_cannot_read(audit_report):
    label = r"$\begin{cases} x \end{cases}$, $\unknown$, \$ and $5 or $10"
    plot = Plot("p", label, label, label, (Curve(label, (0.0, 1.0), (0.0, -1.0)),), "xy")
    page = render(replace(audit_report, sources=(Source("paper", plots=(plot,)),)), "html")
    assert "data:image/svg+xml" in page


def test_a_document_shows_each_link_with_its_verdict(check_report):
    steps = [
        each for each in elements(render(check_report(), "html")) if each.get("class") == "step old"
    ]
    assert [each.get("data-verdict") for each in steps] == ["refuted", "proved", "undecided"]
    assert "line 5" in "".join(steps[2].itertext())


def test_a_notebook_gets_mathematics_with_no_page_and_no_ids(check_report):
    found = elements(f"<div>{notebook_html(check_report())}</div>")
    assert "math" in {each.tag for each in found}
    assert not [each for each in found if each.tag == "body" or each.get("id")]
