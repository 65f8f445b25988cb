"""ferry info, and the choice of backend."""

import os
import shutil
import unittest
from pathlib import Path

from command import BACKENDS, CommandTest

BROKEN = Path(os.environ["FERRY_FIXTURE_MODULES"]) / "broken"
FLAGS = ("uma", "cache_coherent_uma", "tile_based_renderer", "resizable_bar")
PROFILES = {
    "discrete-small-bar": ("discrete-path", set()),
    "discrete-rebar": ("discrete-path", {"resizable_bar"}),
    "apu-carve-out": ("uma-path", {"uma"}),
    "mali": ("uma-path", {"uma", "tile_based_renderer"}),
    "intel-integrated": ("coherent-uma-path", {"uma", "cache_coherent_uma"}),
    "adreno": ("coherent-uma-path", {"uma", "cache_coherent_uma", "tile_based_renderer"}),
    "apple": ("coherent-uma-path", {"uma", "cache_coherent_uma", "tile_based_renderer"}),
    "d3d12-layered": ("coherent-uma-path", {"uma", "cache_coherent_uma"}),
}


class Info(CommandTest):
    def test_json_form(self):
        report = self.json("info")
        adapter = report["adapters"][0]
        self.assertIn("llvmpipe", adapter["name"])
        self.assertEqual([adapter[flag] for flag in FLAGS], [True, True, False, False])
        self.assertEqual({type(adapter[flag]) for flag in FLAGS}, {bool})
        self.assertEqual((adapter["backend"], adapter["simulated"]), ("coherent-uma-path", False))
        self.assertGreater(adapter["local_budget"], 0)
        self.assertEqual({backend["name"] for backend in report["backends"]}, set(BACKENDS))
        for backend in report["backends"]:
            self.assertRegex(backend["version"], r"^\d+\.\d+\.\d+$")
            self.assertTrue(Path(backend["path"]).is_file())
        self.assertEqual(report["problems"], [])

    def test_text_says_why_and_what_the_adapter_really_is(self):
        text = self.ferry("info").stdout
        self.assertRegex(text, r"Why +\S")
        self.assertIn(self.json("info")["adapters"][0]["reason"], text)
        self.assertIn("software driver", text)
        self.assertRegex(text, r"Budget +\d")
        self.assertNotIn("simulated", text)
        self.assertRegex(self.ferry("info", "--simulate", "discrete-small-bar").stdout,
                         r"(?s)simulated.*Video budget.*System budget.*Not chosen")

    def test_auto_on_every_profile(self):
        for profile, (backend, flags) in PROFILES.items():
            with self.subTest(profile):
                adapter = self.json("info", "--simulate", profile)["adapters"][0]
                self.assertEqual(adapter["backend"], backend)
                self.assertEqual({flag for flag in FLAGS if adapter[flag]}, flags)
                self.assertTrue(adapter["simulated"])

    def test_a_backend_by_name_or_by_path(self):
        [backend] = self.json("info", "--backend", "uma-path")["backends"]
        shutil.copy(backend["path"], self.folder)
        self.assertEqual(self.json("upload", ".", "--backend", "./uma-path.so")["backend"], "uma-path")

    def test_a_backend_that_refuses_gives_its_reason(self):
        options = ("--simulate", "mali", "--backend", "coherent-uma-path")
        adapter = self.json("info", *options)["adapters"][0]
        self.assertIsNone(adapter["backend"])
        self.assertIn(adapter["reason"], self.ferry("upload", ".", *options, code=1).stderr)

    def test_a_bad_override_file_is_blamed_rather_than_the_driver(self):
        overrides = Path(self.folder) / "overrides.txt"
        overrides.write_text("prefer 10005:0 uma-path\n")
        message = self.ferry("info", code=1, FERRY_OVERRIDES=overrides).stderr
        self.assertRegex(message, r"cannot choose an adapter: .*line 1")
        self.assertNotIn("Install", message)

    def test_broken_plugins_are_named_and_hide_no_good_one(self):
        report = self.json("info", "--probe-timeout", 5, FERRY_PLUGIN_PATH=BROKEN)
        problems = {problem["name"]: problem["message"] for problem in report["problems"]}
        self.assertEqual(set(problems), {"text-file", "truncated", "no-entry", "failing-init", "aborting", "hanging"})
        self.assertIn("signal 6", problems["aborting"])
        self.assertIn("timed out", problems["hanging"])
        self.assertIn("ferry_plugin_entry", problems["no-entry"])
        self.assertEqual({backend["name"] for backend in report["backends"]}, {"good", *BACKENDS})

    def test_every_command_survives_a_plugin_that_aborts(self):
        shutil.copy(BROKEN / "aborting.so", self.folder)
        self.assertRegex(self.ferry("info", FERRY_PLUGIN_PATH=self.folder).stdout, "aborting cannot be used")
        for command in (["upload", "."], ["view", "--size", "8x8", "--output", "x.png"]):
            result = self.ferry(*command, FERRY_PLUGIN_PATH=self.folder)
            self.assertIn("aborting", result.stderr)
            self.assertIn("coherent-uma-path", result.stdout)
        self.assertIn("signal 6", self.ferry("upload", ".", "--backend", "./aborting.so", code=1).stderr)

    def test_a_name_runs_no_other_plugin(self):
        result = self.ferry("upload", BROKEN / "good.so", "--backend", "good", FERRY_PLUGIN_PATH=BROKEN)
        self.assertEqual(result.stderr, "")

    def test_a_backend_that_cannot_draw_is_named(self):
        result = self.ferry("view", "--backend", BROKEN / "good.so", "--output", "x.png", code=1)
        self.assertIn("good has no render interface", result.stderr)


if __name__ == "__main__":
    unittest.main()
