#!/usr/bin/env python3
"""Writes include/lrvis.f90 from include/lrvis.h and scripts/lrvis.f90.in.

Wrappers are made from the shapes in the header's comments, such as `positions[count][3]`. One that
the template has is left to it.
"""

import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from string import Template

import c_header
from c_header import Function, Header, Variable

MODULE = c_header.ROOT / "include" / "lrvis.f90"
TEMPLATE = Path(__file__).with_name("lrvis.f90.in")

NUMBERS = {
    "double": "real(c_double)",
    "float": "real(c_float)",
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "lrv_status": "integer(c_int32_t)",
    "uint8_t": "integer(c_int8_t)",
    "void": "integer(c_int8_t)",
}

# Arrays that may be null. Options, layouts and callbacks always may.
OPTIONAL = {
    "lrv_basis_lr": {"scales"},
    "lrv_basis_lr_surface": {"scales"},
    "lrv_probe_parameters": {"patches", "values", "gradients"},
    "lrv_probe_positions": {"values", "gradients", "patches", "parameters"},
    "lrv_render": {"limits", "colours", "depths"},
    "lrv_tubes_create": {"values"},
}

# Shapes, in C's order, that the comments do not give or that suit Fortran better.
SHAPES = {
    "bounds": ["6"],
    "degree": ["3"],
    "dimensions": ["3"],
    "lrv_basis_bezier_surface.degree": ["2"],
    "lrv_basis_lr.knots": ["function_count", "sum(degree) + 6"],
    "lrv_basis_lr_surface.degree": ["2"],
    "lrv_basis_lr_surface.knots": ["function_count", "sum(degree) + 4"],
    "lrv_basis_lr_surface.scales": ["function_count"],
    "lrv_model_from_bytes.bytes": ["length"],
    "lrv_seeds_on_grid.seeds": ["product(int(dimensions, c_int64_t))", "3"],
}

# What extents that are not parameters stand for.
EXTENTS = {
    "components": "components_of(field)",
    "height": "view%height",
    "width": "view%width",
    "nx": "dimensions(1)",
    "ny": "dimensions(2)",
    "nz": "dimensions(3)",
}


def comment(text: str) -> list[str]:
    return textwrap.wrap(text.replace("`*", "`"), 94, initial_indent="! ", subsequent_indent="! ")


def indented(lines: list[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def folded(lines: list[str]) -> str:
    """Joins the lines of the module's body, continuing those that are too long."""
    result = []
    for line in indented(lines):
        margin = " " * (len(line) - len(line.lstrip()) + 4)
        while len(line) > 100:
            cut = line.rindex(", ", 0, 98) + 1
            result.append(line[:cut] + " &")
            line = margin + line[cut + 1 :]
        result.append(line)
    return "\n".join(result)


def c_type(variable: Variable) -> str:
    if variable.pointers:
        return "type(c_ptr)"
    return NUMBERS.get(variable.type, "type(c_funptr)")


def procedure(
    name: str, names: list[str], returns: bool, suffix: str, body: list[str]
) -> list[str]:
    kind = "function" if returns else "subroutine"
    head = f"{kind} {name}({', '.join(names)}){' result(outcome)' * returns}{suffix}"
    return [head, *indented(body), f"end {kind}"]


def interface(function: Function, is_callback: bool) -> list[str]:
    body = ["import"]
    for each in function.parameters:
        if each.type == "const char*" and not is_callback:
            body.append(f"character(kind=c_char), intent(in) :: {each.name}(*)")
        else:
            body.append(f"{c_type(each)}, value :: {each.name}")
    if returns := function.result.type != "void":
        body.append(f"{c_type(function.result)} :: outcome")
    names = [each.name for each in function.parameters]
    if is_callback:
        return comment(function.comment) + procedure(
            function.name, names, returns, " bind(c)", body
        )
    lines = procedure(
        f"{function.name}_c", names, returns, f" bind(c, name='{function.name}')", body
    )
    # So that the length of a string can be declared with it.
    return ["pure " * (function.result.type == "const char*") + lines[0], *lines[1:]]


def derived_type(name: str, members: list[str]) -> list[str]:
    return ["", f"type, bind(c), public :: {name}", *indented(members), "end type"]


def member(variable: Variable, header: Header) -> str:
    if variable.base in header.handles and variable.pointers == 1:
        return f"type({variable.base}) :: {variable.name}"
    extents = ", ".join(map(str, reversed(variable.extents)))
    start = "c_null_ptr" if variable.pointers else "0"
    return f"{c_type(variable)} :: {variable.name}{f'({extents})' * bool(extents)} = {start}"


def declarations(header: Header) -> list[str]:
    lines = [f"public :: {each.name}" for each in header.callbacks]
    lines += [f"public :: {each.name}, {each.name}_c" for each in header.functions] + [""]
    for name, value in header.constants.items():
        lines.append(f"integer(c_int32_t), parameter, public :: {name} = {value}")
    for name in header.handles:
        lines += derived_type(name, ["type(c_ptr) :: pointer = c_null_ptr"])
    for name, members in header.structs.items():
        lines += derived_type(name, [member(each, header) for each in members])
    callbacks = [line for each in header.callbacks for line in interface(each, True)]
    functions = [line for each in header.functions for line in interface(each, False)]
    lines += ["", "abstract interface", *indented(callbacks), "end interface"]
    return [*lines, "", "interface", *indented(functions), "end interface"]


@dataclass
class Wrapper:
    """The parts of a function's wrapper, gathered parameter by parameter."""

    function: Function
    header: Header
    required: list[str] = field(default_factory=list)
    optional: list[str] = field(default_factory=list)
    declarations: list[str] = field(default_factory=list)
    preparations: list[str] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)
    # The parameters that are extents, and how each is read off an array.
    counts: dict[str, str] = field(default_factory=dict)

    def take(self, name: str, attributes: str, optional: bool = False, rank: str = "") -> None:
        (self.optional if optional else self.required).append(name)
        self.declarations.append(f"{attributes}{', optional' * optional} :: {name}{rank}")

    def shape(self, parameter: Variable) -> list[str] | None:
        """The extents in Fortran's order, or None if the parameter is no array."""
        name, function = parameter.name, self.function
        stated = re.search(rf"`{name}\[([^`]*)\]`", function.comment)
        extents = SHAPES.get(f"{function.name}.{name}") or SHAPES.get(name)
        if not extents and stated:
            extents = stated[1].split("][")
        if not extents and parameter.pointers and parameter.base in NUMBERS and name != "user":
            raise ValueError(f"the comment on {function.name} gives no shape for {name}")
        return extents[::-1] if extents and parameter.pointers else None

    def find_counts(self) -> None:
        integers = {each.name for each in self.function.parameters if each.type == "int64_t"}
        for array in self.function.parameters:
            for axis, extent in enumerate(self.shape(array) or [], 1):
                count, _, surplus = extent.partition(" + ")
                if count in integers:
                    size = f"size({array.name}, {axis}, c_int64_t)"
                    self.counts.setdefault(count, size + f" - {surplus}" * bool(surplus))

    def pass_array(self, array: Variable, extents: list[str]) -> str:
        name, intent = array.name, "intent(in)" if array.is_const else "intent(inout)"
        rank = "(..)" if "components" in extents else f"({', '.join(':' * len(extents))})"
        optional = name in OPTIONAL.get(self.function.name, ())
        given = {each.name for each in self.function.parameters}
        wanted = ", ".join(e if e in given else EXTENTS.get(e, e) for e in extents)
        self.checks.append(
            f"if (.not. fits('{name}', {name}, [integer(c_int64_t) :: {wanted}])) return"
        )
        if array.type == "const int64_t*":
            self.take(name, "integer(c_int32_t), intent(in)", optional, rank)
            self.declarations.append(
                f"integer(c_int64_t), allocatable, target :: wide_{name}{rank}"
            )
            self.preparations.append(f"allocate (wide_{name}, source=int({name}, c_int64_t))")
            return f"address(wide_{name})"
        element = NUMBERS.get(array.base, f"type({array.base})")
        self.take(name, f"{element}, {intent}, contiguous, target", optional, rank)
        return f"address({name})"

    def pass_opaque(self, name: str, attributes: str, kind: str, value: str) -> str:
        """A callback or its user data, which is null if absent."""
        self.take(name, attributes, optional=True)
        self.declarations.append(f"type(c_{kind}) :: c_{name}")
        self.preparations += [
            f"c_{name} = c_null_{kind}",
            f"if (present({name})) c_{name} = {value}",
        ]
        return f"c_{name}"

    def pass_on(self, parameter: Variable, previous: Variable) -> str:
        """Declares a parameter, and returns the argument for C."""
        name, base = parameter.name, parameter.base
        if extents := self.shape(parameter):
            return self.pass_array(parameter, extents)
        if name in self.counts:
            self.declarations.append(f"integer(c_int64_t) :: {name}")
            self.preparations.append(f"{name} = {self.counts[name]}")
            return name
        if name == "size":
            return f"int(c_sizeof({previous.name}), c_int64_t)"
        if name == "user":
            return self.pass_opaque(name, "type(c_ptr), intent(in)", "ptr", name)
        if any(base == callback.name for callback in self.header.callbacks):
            return self.pass_opaque(name, f"procedure({base})", "funptr", f"c_funloc({name})")
        if parameter.type == "const char**":
            self.take(name, "character(len=:), allocatable, intent(inout)")
            self.declarations.append(f"type(c_ptr), target :: c_{name}")
            self.conclusions.append(f"if (outcome == LRV_OK) {name} = lrv_string(c_{name})")
            return f"c_loc(c_{name})"
        if base == "char":
            self.take(name, "character(len=*), intent(in)")
            return f"terminated({name})"
        if base == "int64_t":
            self.take(name, "integer(c_int32_t), intent(in)")
            return f"int({name}, c_int64_t)"
        if base in NUMBERS:
            self.take(name, f"{NUMBERS[base]}, intent(in)")
            return name
        attributes = f"type({base}), intent({'in' if parameter.is_const else 'inout'})"
        if base in self.header.handles and parameter.pointers == 1:
            self.take(name, attributes)
            return f"{name}%pointer"
        optional = parameter.is_const and base.endswith(("_options", "_layout"))
        self.take(name, f"{attributes}, target", optional)
        return f"address({name})"

    def lines(self) -> list[str]:
        name, parameters = self.function.name, self.function.parameters
        self.find_counts()
        arguments = [self.pass_on(each, parameters[i - 1]) for i, each in enumerate(parameters)]
        call = f"{name}_c({', '.join(arguments)})"
        if returns := self.function.result.type != "void":
            self.declarations.append(f"{c_type(self.function.result)} :: outcome")
            refusal = ["outcome = LRV_ERROR_ARGUMENT"] * bool(self.checks)
            statements = [*self.preparations, *refusal, *self.checks, f"outcome = {call}"]
        else:
            assert name.endswith("_free")
            statements = [f"call {call}", f"{arguments[0]} = c_null_ptr"]
        names, body = (
            self.required + self.optional,
            self.declarations + statements + self.conclusions,
        )
        return ["", *comment(self.function.comment), *procedure(name, names, returns, "", body)]


def module(header: Header) -> str:
    template = TEMPLATE.read_text()
    unwritten = [each for each in header.functions if f"function {each.name}(" not in template]
    wrappers = [line for each in unwritten for line in Wrapper(each, header).lines()]
    return Template(template).substitute(
        declarations=folded(declarations(header)), wrappers=folded(wrappers)
    )


if __name__ == "__main__":
    MODULE.write_text(module(c_header.read()))
