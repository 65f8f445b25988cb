"""Presenting to a Wayland compositor of the test's own."""

import os
import re
import subprocess
import unittest

from command import PATIENCE, CommandTest, environment


class Wayland(CommandTest):
    def test_the_compositor_gets_each_size_and_nothing_while_minimised(self):
        variables = {"XDG_RUNTIME_DIR": self.folder, "XDG_CONFIG_HOME": self.folder}
        self.start(["weston", "--backend=headless-backend.so", "--use-pixman", "--no-config",
                    "--socket=ferry-test"], env=environment(**variables), stderr=subprocess.DEVNULL)
        self.eventually("the compositor", (self.folder / "ferry-test").exists)
        steps = ["64x48", "200x100", "0x0", "32x32"]
        result = subprocess.run([os.environ["FERRY_WAYLAND_PRESENTER"], *steps], capture_output=True, text=True,
                                env=environment(**variables, WAYLAND_DISPLAY="ferry-test", WAYLAND_DEBUG="client"),
                                timeout=PATIENCE)
        messages = [line for line in result.stderr.splitlines() if not re.match(r"\[ *\d+\.\d+\]|step ", line)]
        self.assertEqual((result.returncode, result.stdout, messages), (0, "", []))

        # libwayland traces every request, which shows the size of each buffer that the compositor was given.
        sizes, attached = {}, {}
        for line in result.stderr.splitlines():
            if line.startswith("step "):
                step = attached[line.split()[1]] = []
            elif made := re.search(r"create_buffer\(new id (wl_buffer.\d+), \d+, (\d+), (\d+)", line):
                sizes[made[1]] = f"{made[2]}x{made[3]}"
            elif shown := re.search(r"\.attach\((wl_buffer.\d+)", line):
                step.append(sizes[shown[1]])
        self.assertEqual(attached, {size: [] if size == "0x0" else [size] * 6 for size in steps})


if __name__ == "__main__":
    unittest.main()
