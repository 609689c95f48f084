"""Ties and the kinds of convexity, through the commands and their files."""

import json
from pathlib import Path

import pytest

from tests.files import TREE, cli, put, scratch  # noqa: F401

# ruff: noqa: F811

STAR = "t.nwk", "--pattern", "^(.)"


def test_the_summary_names_what_fits(cli):
    out = cli("solve", *TREE)[1]
    assert "seq07      Escherichia  (fits Salmonella)" in out and "(none)" not in out


def test_ties_are_in_the_summary_and_the_files(cli):
    put("t.nwk", "(((A1,B1),(A2,B2)),((C1,D1),(C2,C3)),((D2,D3),D4),(C4,C5));")
    status, out, _ = cli("solve", *STAR, "--polytomies", "soft", "--ties", "-o", "a.json", "-o", "a.csv")
    assert status == 0 and "Recolored: 1 vertex in every optimum, 4 in some." in out
    assert (out.count("some optima"), out.count("(kept this time)")) == (4, 3)
    document = json.loads(Path("a.json").read_text())
    assert document["ties"] == {"always": ["D1"], "sometimes": ["A1", "B1", "A2", "B2"]}
    assert "D1,D,,true,1,always,C,soft polytomies" in Path("a.csv").read_text().splitlines()
    document["ties"]["always"] = ["C1"]
    status, out, _ = cli("check", *STAR, put("b.json", json.dumps(document)))
    assert status == 1 and "ties contradict its own coloring at: 'C1', 'D1'" in out


@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.tsv", "a.graphml", "a.nwk"])
def test_check_takes_the_model_from_the_file_unless_told_otherwise(cli, name):
    put("t.nwk", "(A1,A2,B1,B2,(C1,(C2,D1)));")
    assert cli("solve", *STAR, "--polytomies", "soft", "--rooted", "--ties", "-o", name)[0] == 0
    assert cli("check", *STAR, name)[1].startswith("Valid (rooted, soft polytomies): every color is a clade.")
    assert cli("check", *STAR, name, "--polytomies", "hard", "--unrooted")[0] == 1
    assert cli("solve", *STAR, "--polytomies", "soft", "-o", name)[0] == cli("check", *STAR, name)[0] == 0
    status, out, _ = cli("check", *STAR, name, "--rooted")
    assert status == 1 and "Colors 'C' and 'D' both need vertex" in out


@pytest.mark.parametrize("claim", [{"polytomies": "firm"}, {"rooted": "yes"}, {"ties": []}, {"ties": {"always": 1}}])
def test_a_malformed_claim_is_bad_input(cli, claim):
    put("t.nwk", "(A1,A2);")
    status, _, err = cli("check", *STAR, put("a.json", json.dumps({"coloring": {}} | claim)))
    assert status == 2 and f'"{next(iter(claim))}"' in err


@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.graphml", "a.nwk"])
def test_check_collapses_the_tree_as_the_file_says(cli, name):
    put("t.nwk", "((A1,B1)0.5:1,(A2,B2)0.6:1,(C1,C2)1:1e-7);")
    options = "--polytomies", "soft", "--collapse", "0.8", "--collapse-length", "1e-6"
    model = "(soft polytomies, collapse 0.8, collapse-length 1e-06)"
    assert f"Optimal {model}: keeps 6 of 6" in cli("solve", *STAR, *options, "-o", name)[1]
    assert cli("check", *STAR, name)[1].startswith(f"Valid {model}")
    assert cli("check", *STAR, name, "--collapse", "0")[0] == 1
