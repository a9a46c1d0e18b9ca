"""Every file parses with the grammar of Python 3.9. ruff and `ast.parse(feature_version=)` let some slips pass."""

import parso
import pytest
from support import ROOT

GRAMMAR = parso.load_grammar(version="3.9")
FOLDERS = ("algorithms", "benchmarks", "core", "panel", "scripts", "test", "training")


def errors(source):
    return [(error.start_pos[0], error.message) for error in GRAMMAR.iter_errors(GRAMMAR.parse(source))]


def test_every_file_parses():
    files = [*ROOT.glob("*.py"), *(file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py"))]
    assert len(files) > 300
    assert {file: found for file in files if (found := errors(file.read_text(encoding="utf-8")))} == {}


@pytest.mark.parametrize("source", ["above = seams[number := n - 1]\n", "match x:\n    case 1: pass\n", "x[*y]\n"])
def test_newer_syntax_is_caught(source):
    assert errors(source)
