#!/usr/bin/env python3
"""Records the ABI of lrvis.h in tests/abi/baseline.txt, which later releases must keep.

Run it after adding to the API. It refuses to record a break, unless the baseline is deleted first.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import c_header

BASELINE = c_header.ROOT / "tests" / "abi" / "baseline.txt"

Facts = dict[str, str]


def signature(function: c_header.Function) -> str:
    # The names count too: they are the keywords of Fortran callers.
    parameters = ", ".join(f"{each.type} {each.name}" for each in function.parameters)
    return f"{function.result.type} ({parameters})"


def layouts(text: str, header: c_header.Header) -> str:
    """Asks the C compiler. Padding is an error: a member added there would not change the size."""
    prints = []
    for name, members in header.structs.items():
        prints.append(f'printf("struct {name}: %zu\\n", sizeof({name}));')
        for member in members:
            spelling = member.type + "".join(f"[{extent}]" for extent in member.extents)
            line = f"member {name}.{member.name}: {spelling} at %zu"
            prints.append(f'printf("{line}\\n", offsetof({name}, {member.name}));')
    source = f"#include <stddef.h>\n#include <stdio.h>\n{text}\nint main() {{{''.join(prints)}}}"
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "layouts")
        command = ["cc", "-Werror=padded", "-xc", "-", "-o", str(program)]
        subprocess.run(command, input=source, text=True, check=True)
        return subprocess.check_output([program], text=True)


def read_facts(text: str) -> Facts:
    return dict(line.split(": ", 1) for line in text.splitlines())


def describe(text: str) -> Facts:
    header = c_header.parse(text)
    header.constants.pop("LRV_HEADER_VERSION")
    return {
        **{f"constant {name}": str(value) for name, value in header.constants.items()},
        **{f"type {name}": meaning for name, meaning in header.aliases.items()},
        **{f"type {name}": "opaque" for name in header.handles},
        **{f"callback {each.name}": signature(each) for each in header.callbacks},
        **read_facts(layouts(text, header)),
        **{f"function {each.name}": signature(each) for each in header.functions},
    }


def breaks(old: Facts, new: Facts) -> list[str]:
    """What `new` changes or lacks. A struct that starts with its size may grow at its end."""

    def kept(key: str) -> bool:
        kind, name = key.split()
        if kind == "struct" and key in new and f"member {name}.size" in old:
            return int(new[key]) >= int(old[key])
        return new.get(key) == old[key]

    return [f"{key} was {old[key]}, is {new.get(key, 'gone')}" for key in old if not kept(key)]


def main() -> None:
    facts = describe(c_header.HEADER.read_text())
    if BASELINE.exists() and (broken := breaks(read_facts(BASELINE.read_text()), facts)):
        sys.exit("\n".join(["This would break the ABI:", *broken]))
    BASELINE.write_text("".join(f"{key}: {value}\n" for key, value in facts.items()))


if __name__ == "__main__":
    main()
