import gzip
import io
import zipfile

from crsolve import read
from crsolve.io import limits
from tests.files import put, refusal


def test_a_header_that_claims_a_billion_vertices():
    assert "more than the limit of 5,000,000" in refusal(put("a.net", "*Vertices 1000000000\n"))


def test_gzip_that_expands_too_far(monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**20)
    assert "expands beyond the limit" in refusal(put("a.gz", gzip.compress(b"1 2\n" * 2**20)))
    assert "damaged or cut short" in refusal(put("a.gz", gzip.compress(b"1 2\n")[:-9]))


def test_a_workbook_that_expands_too_far(monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 2**20)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " " * 2**22)
    assert "after unpacking are more than the limit" in refusal(put("a.xlsx", buffer.getvalue()))


def test_xml_entities():
    entities = '<!ENTITY e0 "x">' + "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
    for tag in "graphml", "gexf":
        text = f'<!DOCTYPE {tag} [{entities}]><{tag}><graph><node id="&e12;"/></graph></{tag}>'
        assert "declares entities" in refusal(put(f"a.{tag}", text))


def test_deep_nesting():
    assert "nested too deeply" in refusal(put("a.json", "[" * 100_000))


def test_a_file_that_is_too_large(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    assert "12 bytes are more than the limit" in refusal(put("a.txt", "1 2\n" * 3))


def test_a_long_edge_table():
    n = 50_000
    assert read(put("a.csv", "".join(f"v{i},v{i + 1}\n" for i in range(n)))).num_edges == n
