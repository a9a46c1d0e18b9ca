"""The manual builds, is current, and is what the Help buttons show."""

import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from qgis_support import ROOT, algorithms

from girih.algorithms.framework import help_pages
from girih.algorithms.framework.markdown import to_html
from girih.scripts import reference_pages

DOCS = ROOT / "docs"


class Content(HTMLParser):
    """A page's words, and its tags with their targets. Tags that only wrap are left out."""

    def __init__(self, html):
        super().__init__()
        self.found = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        if tag not in ("p", "thead", "tbody"):
            targets = [value.replace(".md", ".html") for name, value in attributes if name in ("href", "src", "id")]
            self.found.append((tag, *targets))

    def handle_data(self, data):
        self.found += data.split()


def test_mkdocs_builds_it_with_no_broken_link_and_no_page_left_out(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    answer = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert answer.returncode == 0, answer.stderr


def test_the_links_of_the_readme_lead_to_files():
    targets = re.findall(r"\]\(([^)#:]+)[)#]", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert targets and not [target for target in targets if not (ROOT / target).exists()]


def test_the_reference_pages_are_current():
    pages = reference_pages.pages()
    stale = [path.name for path, text in pages.items() if not path.exists() or path.read_text("utf-8") != text]
    assert not stale, "Run scripts/python scripts/reference_pages.py"


@pytest.mark.parametrize("page", sorted(DOCS.rglob("*.md")), ids=lambda page: str(page.relative_to(DOCS)))
def test_help_shows_a_page_as_python_markdown_does(page):
    text = page.read_text(encoding="utf-8")
    expected = pytest.importorskip("markdown").markdown(text, extensions=["tables", "fenced_code", "toc"])
    assert Content(to_html(text)).found == Content(expected).found


def test_each_help_button_opens_its_own_page_from_the_disk():
    for algorithm in algorithms():
        address = urlparse(algorithm.helpUrl())
        page = Path(url2pathname(address.path))
        html = page.read_text(encoding="utf-8")
        assert address.scheme == "file" and f"girih:{algorithm.name()}" in html
        assert re.search(r"Limits</h2>\n<ul>", html), algorithm.name()
        for target in re.findall(r'(?:src|href)="([^"#:]+)["#]', html):
            assert (page.parent / target).is_file(), (algorithm.name(), target)


def test_help_is_converted_again_only_when_the_manual_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(help_pages, "DOCS", tmp_path / "docs")
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "old.md").write_text("# Old")
    page = help_pages.write_site(tmp_path / "site") / "old.html"
    page.write_text("kept")
    help_pages.write_site(tmp_path / "site")
    assert page.read_text() == "kept"
    (tmp_path / "docs" / "old.md").rename(tmp_path / "docs" / "new.md")
    assert [one.name for one in help_pages.write_site(tmp_path / "site").glob("*.html")] == ["new.html"]
