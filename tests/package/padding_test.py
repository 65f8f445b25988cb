#!/usr/bin/env python3
"""No public structure ends in padding. A longer one that did would show an older library undefined bytes as settings."""
import re
import subprocess
import sys
import unittest
from pathlib import Path

FOLDERS = [Path(folder) for folder in sys.argv[1:]]


def padded_at_the_end(source):
    names = re.findall(r"^} (ferry_\w+);", source + "".join(path.read_text() for path in headers()), re.M)
    program = "".join(f'#include "{path}"\n' for path in headers()) + source + "".join(f"char of_{name}[sizeof({name})];\n" for name in names)
    command = ["clang", "-xc", "-fsyntax-only", "-Wpadded", *(f"-I{folder}" for folder in FOLDERS), "-"]
    warnings = subprocess.run(command, input=program, text=True, capture_output=True, check=True).stderr
    return re.findall(r"padding size of '(?:struct )?(\w+)'", warnings)


def headers():
    return [path for folder in FOLDERS for path in folder.rglob("*.h")]


class Padding(unittest.TestCase):
    def test_none(self):
        self.assertEqual(padded_at_the_end(""), [])

    def test_the_check_sees_it(self):
        self.assertIn("ferry_odd", padded_at_the_end("typedef struct ferry_odd {\n uint64_t a; uint32_t b;\n} ferry_odd;\n"))


unittest.main(argv=sys.argv[:1])
