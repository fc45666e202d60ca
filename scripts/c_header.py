"""Reads the declarations of lrvis.h, for the Fortran generator and the ABI check.

This knows only the C that cbindgen writes, and fails on anything else.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADER = ROOT / "include" / "lrvis.h"


@dataclass(frozen=True)
class Variable:
    """A parameter or a member. Its type is spelled as in `const lrv_field*const*`."""

    name: str
    type: str
    extents: tuple[int, ...] = ()

    @property
    def base(self) -> str:
        return re.sub(r"\bconst\b|[* ]", "", self.type)

    @property
    def pointers(self) -> int:
        return self.type.count("*")

    @property
    def is_const(self) -> bool:
        return self.type.startswith("const ")


@dataclass(frozen=True)
class Function:
    name: str
    result: Variable
    parameters: list[Variable]
    comment: str


@dataclass
class Header:
    constants: dict[str, int] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    handles: list[str] = field(default_factory=list)
    structs: dict[str, list[Variable]] = field(default_factory=dict)
    callbacks: list[Function] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)


def variable(text: str) -> Variable:
    match = re.fullmatch(r"(.*[ *])(\w+)((?:\[\d+\])*)", text.strip())
    if not match:
        raise ValueError(f"cannot read the declaration `{text}`")
    spelling = re.sub(r" ?\* ?", "*", match[1].replace("struct ", "").strip())
    return Variable(match[2], spelling, tuple(map(int, re.findall(r"\d+", match[3]))))


def function(head: str, parameters: str, comment: str) -> Function:
    result = variable(head)
    listed = [] if parameters == "void" else [variable(text) for text in parameters.split(",")]
    return Function(result.name, result, listed, comment)


def parse(text: str) -> Header:
    header = Header()
    for name, value in re.findall(r"^#define (LRV_\w+) (.*)", text, re.MULTILINE):
        header.constants[name] = int(value.strip("()"))
    text = re.sub(r'^(#.*|extern "C" \{|\} +// extern "C")$', "", text, flags=re.MULTILINE)

    for paragraph in text.split("\n\n"):
        comment = " ".join(re.findall(r"^// (.*)", paragraph, re.MULTILINE))
        code = " ".join(re.sub(r"//.*", "", paragraph).split())
        if match := re.fullmatch(r"typedef struct (\w+) \1;", code):
            header.handles.append(match[1])
        elif match := re.fullmatch(r"typedef struct (\w+) \{(.*); \} \1;", code):
            header.structs[match[1]] = [variable(member) for member in match[2].split(";")]
        elif match := re.fullmatch(r"typedef (\w+) (\w+);", code):
            header.aliases[match[2]] = match[1]
        elif match := re.fullmatch(r"typedef (.*)\(\*(\w+)\)\((.*)\);", code):
            header.callbacks.append(function(match[1] + match[2], match[3], comment))
        elif match := re.fullmatch(r"([^(;]*)\(([^(;]*)\);", code):
            header.functions.append(function(match[1], match[2], comment))
        elif code:
            raise ValueError(f"cannot read the declaration `{code}`")
    return header


def read() -> Header:
    return parse(HEADER.read_text())
