"""The version is stated once."""

import re
import tomllib

import fairk
from support import ROOT


def test_the_citation_and_the_command_name_this_version(cli):
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r"^version: (.*)", citation, re.MULTILINE) == [fairk.__version__]
    assert cli("--version")[1].split()[-1] == fairk.__version__


def test_the_package_has_no_number_of_its_own():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert "version" not in settings["project"]
    assert settings["tool"]["setuptools"]["dynamic"]["version"]["attr"].endswith("__version__")
