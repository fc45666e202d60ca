#!/usr/bin/env python3
"""Records the public Rust API in tests/api/baseline.txt, which later releases must keep.

Run it after adding to the API. It refuses to record a break, unless the baseline is deleted first.
Each line is a fact that a caller may rely on, so a compatible change only adds lines.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BASELINE = ROOT / "tests" / "api" / "baseline.txt"

# A stable rustdoc writes JSON only with this variable. Cargo must not see it, as build scripts that
# watch it would have everything compiled again.
RUSTDOC = """#!/bin/sh
RUSTC_BOOTSTRAP=1 exec rustdoc "$@"
"""
AS_JSON = ["-Zunstable-options", "--output-format=json", "--cap-lints=allow"]

STANDARD_CRATES = {"core", "alloc", "std"}
PRELUDE = {"boxed", "clone", "cmp", "default", "marker", "option", "panic", "string", "vec"}
# The compiler implements others by itself too, but stable Rust cannot name them.
AUTO_TRAITS = {"Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"}

Json = Any


def variant_of(value: Json) -> tuple[str, Json]:
    """The name and the contents of a Rust enum's value."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def enclosed(opening: str, parts: Iterable[str], closing: str) -> str:
    text = ", ".join(parts)
    return opening + text + closing if text else ""


def is_open(item: Json) -> bool:
    return any(each in ("non_exhaustive", "#[non_exhaustive]") for each in item["attrs"])


class Listing:
    """Spells rustdoc's JSON in public names alone, so that moving an item changes nothing."""

    def __init__(self, crate: Json) -> None:
        self.index, self.paths = crate["index"], crate["paths"]
        self.exports = sorted(self.walk(self.item(crate["root"]), ""), key=lambda each: each[0])
        self.names = {item["id"]: path for path, item in reversed(self.exports)}
        self.owner = "Self"

    def item(self, number: int) -> Json:
        return self.index[str(number)]

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[str, Json]]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            name = item["name"]
            if use := item["inner"].get("use"):
                name, item = use["name"], self.item(use["id"])
                if use["is_glob"]:
                    yield from self.walk(item, prefix)
                    continue
            yield prefix + name, item
            if "module" in item["inner"]:
                yield from self.walk(item, f"{prefix}{name}::")

    def path(self, path: Json) -> str:
        name = self.names.get(path["id"])
        if name is None:
            crate, *modules, name = self.paths[str(path["id"])]["path"]
            # The standard library moves items among its crates and its private modules.
            home = modules[0] if crate in STANDARD_CRATES else crate
            name = name if home in PRELUDE else f"{home}::{name}"
        return name + self.arguments(path["args"])

    def arguments(self, arguments: Json) -> str:
        if not arguments:
            return ""
        kind, inner = variant_of(arguments)
        if kind == "parenthesized":
            return self.call(inner["inputs"], inner["output"])
        bindings = [
            f"{each['name']} = {self.type(each['binding']['equality']['type'])}"
            if "equality" in each["binding"]
            else f"{each['name']}: {self.bounds(each['binding']['constraint'])}"
            for each in inner["constraints"]
        ]
        given = [self.type(each.get("type", each)) for each in inner["args"]]
        return enclosed("<", [each for each in given if each != "'_"] + bindings, ">")

    def call(self, inputs: Iterable[Json], output: Json) -> str:
        result = f" -> {self.type(output)}" if output else ""
        return f"({', '.join(map(self.type, inputs))}){result}"

    def bounds(self, bounds: Json) -> str:
        def spell(kind: str, inner: Json) -> str:
            if kind == "trait_bound":
                return "?" * (inner["modifier"] == "maybe") + self.path(inner["trait"])
            if kind == "use":
                return f"use<{', '.join(variant_of(each)[1] for each in inner)}>"
            return inner

        return " + ".join(sorted(spell(*variant_of(each)) for each in bounds))

    def type(self, type_: Json) -> str:
        kind, inner = variant_of(type_)
        match kind:
            case "primitive" | "lifetime":
                return inner
            case "generic":
                return self.owner if inner == "Self" else inner
            case "const":
                return inner["expr"]
            case "resolved_path":
                return self.path(inner)
            case "tuple":
                return f"({', '.join(map(self.type, inner))}{',' * (len(inner) == 1)})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "borrowed_ref":
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                return f"&{lifetime}{'mut ' * inner['is_mutable']}{self.type(inner['type'])}"
            case "raw_pointer":
                return f"*{'mut' if inner['is_mutable'] else 'const'} {self.type(inner['type'])}"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                traits = sorted(self.path(each["trait"]) for each in inner["traits"])
                return "dyn " + " + ".join(filter(None, [*traits, inner["lifetime"]]))
            case "function_pointer":
                return self.function(inner)
            case "qualified_path":
                return f"{self.type(inner['self_type'])}::{inner['name']}"
        raise NotImplementedError(f"a type of the kind {kind}")

    def generics(self, generics: Json) -> str:
        parts = []
        for parameter in generics["params"]:
            kind, inner = variant_of(parameter["kind"])
            if kind == "lifetime":
                parts.append(parameter["name"] + enclosed(": ", inner["outlives"], ""))
            elif kind == "const":
                parts.append(f"const {parameter['name']}: {self.type(inner['type'])}")
            elif not inner["is_synthetic"]:
                bounds = enclosed(": ", [self.bounds(inner["bounds"])], "")
                default = f" = {self.type(inner['default'])}" if inner["default"] else ""
                parts.append(parameter["name"] + bounds + default)
        for predicate in generics["where_predicates"]:
            inner = predicate["bound_predicate"]
            parts.append(f"where {self.type(inner['type'])}: {self.bounds(inner['bounds'])}")
        return enclosed("<", parts, ">")

    def function(self, function: Json) -> str:
        header, signature = function["header"], function["sig"]
        marks = "async " * header["is_async"] + "unsafe " * header["is_unsafe"]
        abi = "" if header["abi"] == "Rust" else f"extern {variant_of(header['abi'])[0]} "
        generics = self.generics(function["generics"]) if "generics" in function else ""
        inputs = [type_ for _, type_ in signature["inputs"]]
        return f"{marks}{abi}fn{generics}{self.call(inputs, signature['output'])}"

    def facts(self) -> set[str]:
        facts: set[str] = set()
        for path, item in self.exports:
            self.owner = path
            facts.update(self.describe(path, item))
        return facts

    def describe(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = variant_of(item["inner"])
        match kind:
            case "module":
                yield f"{path}: mod"
            case "function":
                yield f"{path}: {self.function(inner)}"
                if inner["header"]["is_const"]:
                    yield f"{path}: const fn"
                if any(name == "self" for name, _ in inner["sig"]["inputs"]):
                    yield f"{path}: method"
            case "constant" | "assoc_const":
                yield f"{path}: const {self.type(inner['type'])}"
            case "static":
                yield f"{path}: static {self.type(inner['type'])}"
            case "type_alias" | "assoc_type":
                yield f"{path}: type{self.generics(inner['generics'])} = {self.type(inner['type'])}"
            case "variant":
                yield f"{path}: variant"
                yield from self.fields(path, item, inner["kind"])
            case "struct":
                yield f"{path}: struct{self.generics(inner['generics'])}"
                yield from self.fields(path, item, inner["kind"])
                yield from self.implementations(path, inner["impls"])
            case "enum":
                yield f"{path}: enum{self.generics(inner['generics'])}"
                variants = list(map(self.item, inner["variants"]))
                if not (is_open(item) or inner["has_stripped_variants"]):
                    yield f"{path}: exhaustive {{{', '.join(each['name'] for each in variants)}}}"
                for variant in variants:
                    yield from self.describe(f"{path}::{variant['name']}", variant)
                yield from self.implementations(path, inner["impls"])
            case _:
                raise NotImplementedError(f"{path} is of the kind {kind}")

    def fields(self, path: str, item: Json, shape: Json) -> Iterator[str]:
        """Callers may build or match all of an exhaustive type, so its list of fields is a fact."""
        kind, inner = variant_of(shape)
        if isinstance(inner, dict):
            numbers, has_private, brackets = inner["fields"], inner["has_stripped_fields"], "{%s}"
        else:
            numbers = [each for each in inner or [] if each is not None]
            has_private, brackets = None in (inner or []), "(%s)" if kind == "tuple" else "unit%s"
        fields = list(map(self.item, numbers))
        for field in fields:
            yield f"{path}.{field['name']}: {self.type(field['inner']['struct_field'])}"
        if not (is_open(item) or has_private):
            yield f"{path}: exhaustive " + brackets % ", ".join(sorted(f["name"] for f in fields))

    def implementations(self, path: str, numbers: list[int]) -> Iterator[str]:
        for block in (self.item(number)["inner"]["impl"] for number in numbers):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            members = list(map(self.item, block["items"]))
            if not block["trait"]:
                for member in members:
                    yield from self.describe(f"{path}::{member['name']}", member)
                continue
            trait = self.path(block["trait"])
            if trait in AUTO_TRAITS:
                yield f"{path}: impl {trait}"
            elif not (block["is_synthetic"] or trait in ("StructuralPartialEq", "TrivialClone")):
                generics = self.generics(block["generics"])
                yield f"{path}: impl{generics} {trait} for {self.type(block['for'])}"
                for member in (each for each in members if "assoc_type" in each["inner"]):
                    yield from self.describe(f"{path}::<{trait}>::{member['name']}", member)


def describe_source(source: str) -> set[str]:
    """The API of a crate of one file."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["rustdoc", "-", "--edition=2024", "--crate-name=one", "-o", folder, *AS_JSON]
        environment = {**os.environ, "RUSTC_BOOTSTRAP": "1"}
        subprocess.run(command, input=source, text=True, env=environment, check=True)
        return Listing(json.loads(Path(folder, "one.json").read_text())).facts()


def describe_library(root: Path = ROOT) -> set[str]:
    """The API of the checkout at `root`. It shares the checked dependencies with clippy."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", root / "target")).resolve()
    rustdoc, output = target / "rustdoc-unstable", target / "doc" / "lrvis.json"
    target.mkdir(exist_ok=True)
    rustdoc.write_text(RUSTDOC)
    rustdoc.chmod(0o755)
    output.unlink(missing_ok=True)
    command = ["cargo", "rustdoc", "--lib", "--release", "--locked", "--quiet", "--", *AS_JSON]
    environment = {**os.environ, "RUSTDOC": str(rustdoc), "CARGO_TARGET_DIR": str(target)}
    subprocess.run(command, cwd=root, env=environment, check=True)
    return Listing(json.loads(output.read_text())).facts()


def baseline() -> set[str]:
    return set(BASELINE.read_text().splitlines())


def breaks(old: set[str], new: set[str]) -> list[str]:
    """The facts that no longer hold."""
    return sorted(old - new)


def main() -> None:
    facts = describe_library()
    if BASELINE.exists() and (broken := breaks(baseline(), facts)):
        sys.exit("\n".join(["This would break the API, as these no longer hold:", *broken]))
    BASELINE.write_text("".join(f"{fact}\n" for fact in sorted(facts)))


if __name__ == "__main__":
    main()
