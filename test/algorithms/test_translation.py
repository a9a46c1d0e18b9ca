import re

import pytest
from qgis.PyQt.QtCore import QCoreApplication
from qgis_support import ROOT, algorithms, start_qgis

from girih.algorithms.framework.translation import install_translator, tr
from girih.scripts import translate

CATALOGUES = sorted((ROOT / "i18n").glob("*.ts"))
PERSIAN_LETTER = re.compile("[\u0600-\u06ff]")


@pytest.fixture
def speak():
    """Switches the language until the test ends."""
    start_qgis()
    translators = []
    yield lambda locale: translators.append(install_translator(locale))
    for translator in translators:
        QCoreApplication.removeTranslator(translator)


@pytest.mark.parametrize("file", CATALOGUES, ids=lambda file: file.stem)
def test_a_translation_is_compiled_and_has_no_gaps(file, speak):
    speak(file.stem.partition("_")[2])
    catalogue = translate.read_catalogue(file)
    gaps = [text for text in translate.source_texts() if not catalogue.get(text) or tr(text) != catalogue[text]]
    assert not gaps, "Run scripts/python scripts/translate.py, fill the gaps and run it again."
    for text, translation in catalogue.items():
        assert sorted(re.findall(r"{\w*}", text)) == sorted(re.findall(r"{\w*}", translation)), text


def test_the_dialogs_are_in_persian(speak):
    speak("fa_IR")
    for algorithm in [algorithm.create() for algorithm in algorithms()]:
        texts = [algorithm.displayName(), algorithm.group(), *algorithm.shortHelpString().split("\n")]
        texts += [definition.help() for definition in algorithm.parameterDefinitions()]
        assert [text for text in texts if not PERSIAN_LETTER.search(text)] == []
