"""Help, exit codes, and the options that every command shares."""

import json
import subprocess
import unittest

from command import FERRY, CommandTest, environment

COMMANDS = ("info", "upload", "view", "conform")
DEVICE_COMMANDS = (["info"], ["upload", "."], ["view", "--output", "x.png"])


class Usage(CommandTest):
    def test_help_lists_every_command_and_each_has_its_own(self):
        overview = self.ferry("--help").stdout
        for command in COMMANDS:
            self.assertIn(command, overview)
            self.assertRegex(self.ferry(command, "--help").stdout, rf"(?s)ferry {command} .*--simulate.*--verbose")

    def test_version(self):
        self.assertRegex(self.ferry("--version").stdout, r"^ferry \d+\.\d+\.\d+\n$")

    def test_wrong_usage_exits_with_2_and_says_what_was_wrong(self):
        for line, named in [("", "upload"), ("sail", "sail"), ("info --sail", "--sail"), ("upload", "PATH"),
                            ("upload . --budget 1", "--budget"), ("upload . --adapter -1", "--adapter"),
                            ("view --size 64", "--size"), ("view --size 0x4", "--size"),
                            ("view --size 4x4x4", "--size"),
                            ("view --size 99999x4", "--size"), ("view --frames 0", "--frames"),
                            ("view a.glb b.glb", "b.glb"), ("info --simulate", "--simulate")]:
            with self.subTest(line):
                result = self.ferry(*line.split(), code=2)
                self.assertIn(named, result.stderr)
                self.assertEqual(result.stdout, "")

    def test_simulate_goes_before_or_after_the_command(self):
        for line in ("--simulate mali info", "info --simulate mali"):
            self.assertIn("Mali", self.json(*line.split())["adapters"][0]["name"])

    def test_verbose_logs_to_standard_error_alone(self):
        self.assertEqual(self.ferry("upload", ".").stderr, "")
        result = self.ferry("--verbose", "upload", ".", "--json")
        self.assertIn(json.loads(result.stdout)["backend"], result.stderr)

    def test_what_does_not_exist_is_named(self):
        for command in DEVICE_COMMANDS:
            for option, value in [("--backend", "no-such-backend"), ("--backend", "./no/such.so"),
                                  ("--simulate", "no-such-profile"), ("--adapter", "77")]:
                with self.subTest(command=command, value=value):
                    result = self.ferry(*command, option, value, code=1)
                    self.assertIn(value.lstrip("."), result.stdout + result.stderr)

    def test_without_a_driver_the_message_says_what_to_install(self):
        for command in DEVICE_COMMANDS:
            result = self.ferry(*command, code=1, VK_ICD_FILENAMES=self.folder / "none.json")
            self.assertIn("mesa-vulkan-drivers", result.stderr)

    def test_output_that_cannot_be_written_is_a_failure(self):
        with open("/dev/full", "w") as full:
            result = subprocess.run([FERRY, "info"], stdout=full, stderr=subprocess.PIPE, env=environment())
        self.assertEqual(result.returncode, 1)
        self.assertIn(b"standard output", result.stderr)


if __name__ == "__main__":
    unittest.main()
