"""--simulate takes the reports that come with a customer's bug."""
import json
import subprocess
import unittest
from pathlib import Path

from command import CommandTest, environment

REPORTS = Path(__file__).parents[1] / "fixtures/reports"
GIB = 1 << 30


class Reports(CommandTest):
    def adapter(self, path):
        return self.json("info", "--simulate", path)["adapters"][0]

    def test_a_phone_without_timeline_semaphores_is_refused_by_name(self):
        adapter = self.adapter(REPORTS / "38859.json")
        self.assertEqual((adapter["name"], adapter["backend"]), ("Adreno (TM) 650", None))
        self.assertIn("timeline semaphores", adapter["reason"])

    def test_a_phone_with_the_extension_uploads(self):
        file = self.folder / "data"
        file.write_bytes(bytes(range(256)) * 4096)
        report = json.loads(self.ferry("upload", file, "--json", "--validate", "--simulate", REPORTS / "38845.json").stdout)
        self.assertTrue(report["verified"])

    def test_qualcomm_on_windows_is_tile_based(self):
        self.assertTrue(self.adapter(REPORTS / "38749.json")["tile_based_renderer"])

    def test_video_memory_that_is_listed_twice_counts_once(self):
        self.assertAlmostEqual(self.adapter(REPORTS / "36623.json")["local_budget"] / GIB, 15.9, 1)

    def test_what_vulkaninfo_writes_is_taken_and_its_gap_is_named(self):
        subprocess.run(["vulkaninfo", "--json"], cwd=self.folder, env=environment(), capture_output=True, check=True)
        [file] = self.folder.glob("*.json")
        run = self.ferry("info", "--json", "--simulate", file)
        [adapter] = json.loads(run.stdout)["adapters"]
        self.assertEqual((adapter["name"][:8], adapter["simulated"]), ("llvmpipe", True))
        self.assertIsNotNone(adapter["backend"])
        self.assertIn("no heaps or memory types", run.stderr)

    def test_anything_else_is_told_what_is_accepted(self):
        whole = (REPORTS / "38845.json").read_text()
        no_memory = json.dumps({"environment": {}, "properties": json.loads(whole)["properties"]})
        for text, cause in ((whole[:900], "cut short"), ('{"name": "app", "type": "module"}', "describes no adapter"),
                            ("[1]", "expected an object"), (no_memory, "memory: this key is required")):
            (self.folder / "report.json").write_text(text)
            said = self.ferry("info", "--simulate", self.folder / "report.json", code=1).stderr
            for part in (cause, "vulkan.gpuinfo.org", "vulkaninfo --json"):
                self.assertIn(part, said)


if __name__ == "__main__":
    unittest.main()
