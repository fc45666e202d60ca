"""lrvis.hpp, lrvis.f90, the tests of bad arguments and the guides keep up with lrvis.h."""

import re
import subprocess

import pytest

import abi
import c_header
import make_fortran
from c_header import ROOT

HEADER = c_header.read()


@pytest.mark.parametrize(
    "path", ["include/lrvis.hpp", "include/lrvis.f90", "tests/install/guest/arguments.cpp"]
)
def test_every_function_is_covered(path):
    code = re.sub(r"// .*|! .*", "", (ROOT / path).read_text())
    assert {each.name for each in HEADER.functions} - set(re.findall(r"\w+", code)) == set()


def test_fortran_module_is_current():
    is_current = make_fortran.MODULE.read_text() == make_fortran.module(HEADER)
    assert is_current, "run scripts/make_fortran.py"


def test_fortran_sees_the_layouts_of_c(tmp_path):
    facts = abi.describe(c_header.HEADER.read_text())
    variables, prints, expected = [], [], []
    for name, members in HEADER.structs.items():
        variables.append(f"type({name}), target :: a_{name}")
        prints.append(f"print *, c_sizeof(a_{name})")
        expected.append(facts[f"struct {name}"])
        for member in members:
            prints.append(f"print *, loc(a_{name}%{member.name}) - loc(a_{name})")
            expected.append(facts[f"member {name}.{member.name}"].split()[-1])
    program = ["use iso_c_binding", "use lrvis", *variables, *prints, "end"]
    (tmp_path / "layouts.f90").write_text("\n".join(program))
    for command in (["-fsyntax-only", make_fortran.MODULE], ["layouts.f90"]):
        subprocess.run(["gfortran", *command], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"], text=True).split() == expected


@pytest.mark.parametrize("language", ["c", "cpp", "fortran"])
def test_guide_quotes_its_example(language):
    def lines(text):
        return "".join(f"\n{line.strip()}" for line in text.splitlines()) + "\n"

    sources = [lines(path.read_text()) for path in (ROOT / "examples" / language).glob("*.*")]
    guide = (ROOT / "docs" / f"{language}.md").read_text()
    quotes = re.findall(rf"^```(?:{language}|cmake)\n(.*?)^```", guide, re.MULTILINE | re.DOTALL)
    assert len(quotes) >= 2
    for quote in quotes:
        assert any(lines(quote) in source for source in sources), quote
