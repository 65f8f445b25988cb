"""Runs the ferry command that the variable FERRY names."""

import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import png

FERRY = os.environ["FERRY"]
MODELS = Path(os.environ["FERRY_TEST_MODELS"])
BACKENDS = ("coherent-uma-path", "uma-path", "discrete-path")
PATIENCE = 90


def environment(**changes):
    """This process's environment without its displays. A change to None removes a variable."""
    merged = {**os.environ, "DISPLAY": None, "WAYLAND_DISPLAY": None, "FERRY_PLUGIN_PATH": None, **changes}
    return {name: str(value) for name, value in merged.items() if value is not None}


class CommandTest(unittest.TestCase):
    """Each test has an empty working directory, self.folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def ferry(self, *arguments, code=0, **variables):
        """Checks the exit code, unless it is None, and that the output is UTF-8."""
        result = subprocess.run([FERRY, *map(str, arguments)], cwd=self.folder, env=environment(**variables),
                                capture_output=True, encoding="utf-8", timeout=PATIENCE)
        output = result.stdout + result.stderr
        self.assertNotRegex(output, "Validation (Error|Warning)|Sanitizer|runtime error")
        if code is not None:
            self.assertEqual(result.returncode, code, output)
        return result

    def json(self, *arguments, **options):
        return json.loads(self.ferry(*arguments, "--json", **options).stdout)

    def draw(self, *arguments, size="96x96"):
        """The picture of a run that has nothing to complain of."""
        result = self.ferry("view", *arguments, "--size", size, "--output", "picture.png")
        self.assertEqual(result.stderr, "")
        return png.decode((self.folder / "picture.png").read_bytes())

    def start(self, command, **options):
        """Starts a process that ends with the test."""
        process = subprocess.Popen(list(map(str, command)), **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.terminate)
        return process

    def eventually(self, what, probe):
        """Polls until the probe gives something true, and returns that."""
        deadline = time.monotonic() + PATIENCE / 2
        while not (found := probe()):
            self.assertLess(time.monotonic(), deadline, f"gave up waiting for {what}")
            time.sleep(0.02)
        return found
