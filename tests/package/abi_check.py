#!/usr/bin/env python3
"""Compares Ferry's headers with the frozen release, and fails on any incompatible change.

libabigail judges a tiny library that has a pointer to every function and structure of the headers, which takes in the
plugin tables. Constants leave no trace in a binary, so they are compared with those of the frozen headers.
"""

import argparse
import functools
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

FROZEN = Path(__file__).resolve().parent / "frozen"
BASELINE = FROZEN / "baseline.abi"
INCLUDES = "#include <ferry/ferry.h>\n#include <ferry/plugin.h>\n"
# Each release raises these, within one major version.
VERSIONS = ("FERRY_VERSION", "FERRY_ABI_VERSION")


def run(*command: str | Path, source: str | None = None) -> str:
    return subprocess.run(command, input=source, stdout=subprocess.PIPE, text=True, check=True).stdout


def compile_c(headers: Path, body: str, *options: str | Path) -> str:
    return run("gcc", "-std=c11", "-I", headers, *options, "-x", "c", "-", source=INCLUDES + body)


def describe(headers: Path, scratch: Path) -> str:
    """libabigail's description of the functions and structures."""
    text = compile_c(headers, "", "-E", "-P")
    functions = re.findall(r'visibility\("default"\)\)\)[^(;]*?\b(ferry_\w+)\s*\(', text)
    structures = re.findall(r"struct (ferry_\w+)\s*\{", text)
    probes = [f"__typeof__(&{name}) function_{name};" for name in sorted(functions)]
    probes += [f"{name}* structure_{name};" for name in sorted(structures)]
    source, library = scratch / "probe.c", scratch / "probe.so"
    source.write_text(INCLUDES + "\n".join(probes))
    run("gcc", "-std=c11", "-I", headers, "-g", "-shared", "-fPIC", "-nostdlib", source, "-o", library)
    anonymous = ("--no-architecture", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--short-locs")
    return run("abidw", *anonymous, library)


def drop_growth(current: ElementTree.Element, baseline: ElementTree.Element) -> None:
    """Cuts each size-prefixed structure back to its old size, so that what is left can be compared strictly.

    A suppression for members added at the end would hide the structure's other changes too. A member in the old tail
    padding stays, and fails: old callers leave those bytes undefined.
    """
    old_sizes = {each.get("name"): each.get("size-in-bits") for each in baseline.iter("class-decl") if len(each)}
    for structure in current.iter("class-decl"):
        old_size = old_sizes.get(structure.get("name"))
        members = structure.findall("data-member")
        if old_size is None or not members or members[0].find("var-decl[@name='struct_size']") is None:
            continue
        added = [each for each in members if int(each.attrib["layout-offset-in-bits"]) >= int(old_size)]
        for member in added:
            structure.remove(member)
        if added:
            structure.set("size-in-bits", old_size)


def changed_types(headers: Path, scratch: Path) -> list[str]:
    current = ElementTree.fromstring(describe(headers, scratch))
    drop_growth(current, ElementTree.parse(BASELINE).getroot())
    trimmed = scratch / "current.abi"
    trimmed.write_text(ElementTree.tostring(current, encoding="unicode"))
    options = ("--no-default-suppression", "--no-added-syms", "--harmless")
    verdict = subprocess.run(("abidiff", *options, BASELINE, trimmed), capture_output=True, text=True, check=False)
    return [verdict.stdout + verdict.stderr] if verdict.returncode else []


def constants(headers: Path, scratch: Path) -> dict[str, str]:
    """The text of each macro and the value of each enumerator."""
    macros = re.findall(r"^#define (FERRY_\w+)(.*)$", compile_c(headers, "", "-E", "-dM"), re.MULTILINE)
    found = {name: "".join(text.split()) for name, text in macros if name not in VERSIONS}
    expressions = set(re.findall(r"\bFERRY_\w+", compile_c(headers, "", "-E", "-P")))
    expressions |= {f"FERRY_VERSION_MAJOR({name})" for name in VERSIONS}
    prints = "".join(f'printf("{each} %lld\\n", (long long){each});' for each in expressions)
    compile_c(headers, f"#include <stdio.h>\nint main(void) {{ {prints} }}", "-o", scratch / "print")
    for line in run(scratch / "print").splitlines():
        name, value = line.split()
        found[name] = value
    return found


@functools.cache
def frozen_constants() -> dict[str, str]:
    with tempfile.TemporaryDirectory() as scratch:
        return constants(FROZEN / "include", Path(scratch))


def changed_constants(headers: Path, scratch: Path) -> list[str]:
    old, new = frozen_constants(), constants(headers, scratch)
    return [f"{name} was {old[name]}, and is {new.get(name, 'gone')}" for name in old if new.get(name) != old[name]]


def incompatibilities(headers: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        return changed_types(headers, Path(scratch)) + changed_constants(headers, Path(scratch))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("headers", type=Path, help="the folder that holds ferry/ferry.h")
    parser.add_argument("--write-baseline", action="store_true", help="describe these headers in baseline.abi")
    arguments = parser.parse_args()
    if arguments.write_baseline:
        with tempfile.TemporaryDirectory() as scratch:
            BASELINE.write_text(describe(arguments.headers, Path(scratch)))
        return 0
    problems = incompatibilities(arguments.headers)
    print("\n".join(problems) or "Compatible with the frozen release.")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
