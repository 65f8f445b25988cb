"""The benchmark's report has its documented form. No figure is judged here."""
import json
import math
import subprocess
import sys
import unittest

BENCH = sys.argv.pop(1)


class Report(unittest.TestCase):
    def test_each_target_has_two_figures_and_their_ratio(self):
        names = ["tiny", "frame", "holes", "threads", "memory"]
        output = subprocess.run([BENCH, "--targets", "--json", "--rounds", "1", *names], check=True, capture_output=True)
        targets = json.loads(output.stdout)["targets"]
        self.assertEqual(list(targets), names)
        for name, target in targets.items():
            with self.subTest(name):
                self.assertGreater(target["ferry"], 0)
                self.assertTrue(math.isclose(target["ratio"], target["ferry"] / target["reference"]))
                self.assertEqual(target["met"], target["ratio"] <= target["limit"])

    def test_an_unknown_target_is_named(self):
        output = subprocess.run([BENCH, "--targets", "tinny"], capture_output=True, text=True)
        self.assertEqual(output.returncode, 2)
        self.assertIn('"tinny"', output.stderr)


unittest.main()
