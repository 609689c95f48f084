"""report.html in headless Chromium."""

import os

import pytest

import crsolve
from tests.browser import CHROMIUM, chromium
from tests.files import DATA, put, scratch  # noqa: F401

# The workflow installs Chromium, so there its absence is a failure.
pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("GITHUB_ACTIONS")), reason="no Chromium on PATH")
NAMES = "#table tbody td:first-child"


@pytest.fixture(scope="module")
def browser():
    with chromium() as page:
        yield page


@pytest.fixture
def opened(browser):
    def audit(*files, **options):
        crsolve.audit(*files, output="out", **options)
        browser.open("out/report.html")
        return browser

    yield audit
    assert not browser.reported("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening")
    assert [event["request"]["url"][-11:] for event in browser.reported("Network.requestWillBeSent")] == ["report.html"]


@pytest.fixture
def example(opened):
    return opened(DATA / "tree.nwk", DATA / "taxonomy.tsv")


def test_it_opens_on_the_counts_and_the_first_leaf_in_question(example):
    assert example.texts("#summary tbody tr:last-child td") == ["genus", "5", "4", "19", "17", "2", "0"]
    assert example.texts(NAMES) == ["seq11", "seq07"]
    assert example.texts("#chosen") == ["seq11 · phylum"]
    assert {"seq11", "seq10", "Firmicutes", "Bacteroidota"} <= set(example.texts("#tree text"))
    assert len(example.texts("#table tbody tr:first-child .mark.always")) == 5
    example.screenshot("page.png")
    assert os.path.getsize("page.png") > 20_000


def test_searching_sorting_and_filtering(example):
    example.click("#table th button", "leaf")
    assert example.texts(NAMES) == ["seq07", "seq11"]
    example.click("#table th button", "leaf")
    assert example.texts(NAMES) == ["seq11", "seq07"]
    example.enter("#search", "ESCHER")
    assert example.texts(NAMES) == ["seq07"]
    example.enter("#search", "seq20")
    assert (example.texts(NAMES), example.texts("#count")) == (["seq20"], ["1 leaf, none in question"])
    example.enter("#search", "")
    example.click("#summary tbody tr", "family")
    assert example.texts(NAMES) == ["seq11"]
    example.click("#tab-taxa")
    assert example.texts(NAMES) == ["Bacteroidaceae", "Lactobacillaceae"]
    example.click("#problems")
    example.click("#table th button", "leaves")
    assert example.texts("#table tbody td:nth-child(3)") == ["8", "5", "4", "3"]


def test_a_choice_shows_its_piece_of_the_tree(example):
    example.click("#table tbody tr", "seq07")
    assert "seq07" in example.texts("#tree .row.chosen text") and "seq06" in example.texts("#tree text")
    example.click("#details button", "Salmonella")
    assert example.texts("#chosen") == ["Salmonella · genus"]
    assert "3 leaves in 3 clades. Not monophyletic" in example.texts("#details")[0]
    example.click("#scaled")
    assert "0.1" in example.texts("#tree text")


@pytest.mark.parametrize("shape", ["ladder", "star"])
def test_a_large_tree_is_folded_and_unfolds_on_a_click(opened, shape):
    middle = [f"B{i}" for i in range(1500)]
    inner = (
        "(" * 1500 + "(A0,B)" + "".join(f",{x})" for x in middle)
        if shape == "ladder"
        else f"((A0,B),{','.join(middle)})"
    )
    page = opened(put("t.nwk", f"({inner},(A1,A2));"), pattern="^(.)", rooted=True)
    before = page.texts("#tree .row")
    assert len(before) < 60 and {"A0", "A1", "A2"} <= set(page.texts("#tree text"))
    page.click("#tree .row", "1,4")
    assert len(before) < len(page.texts("#tree .row")) < 120


def test_names_stay_text(opened):
    evil = ["</script><script>alert(1)</script>", "<img src=x onerror=alert(1)>", "<!--<script> $data &amp é"]
    table = f"id\t<b>kind\na\t{evil[1]}\n{evil[0]}\t{evil[2]}\nc\t{evil[1]}\nd\t{evil[2]}\n"
    files = put("<i>&.nwk", f"((a,'{evil[0]}')'<u>',(c,d));"), put("t.tsv", table)
    page = opened(*files, pin=["a", "c", "d", evil[0]])
    assert f"★ {evil[0]}" in page.texts(NAMES) and set(evil[1:]) <= set(page.texts("#table td"))
    assert page.texts("h1") == ["Audit of <i>&"] and evil[0] in page.texts("#warnings")[0]
    assert not page.texts("img, b, i, u") and len(page.texts("script")) == 2


@pytest.mark.parametrize(("text", "limit"), [("(A1,A2);", None), ("A1;", None), ("((A1,B1),(A2,B2));", 0)])
def test_an_audit_without_findings(opened, text, limit):
    page = opened(put("t.nwk", text), pattern="^(.)", time_limit=limit)
    assert "A1" in page.texts("#tree text") and ("undecided" in page.texts("#summary th")) == (limit == 0)
