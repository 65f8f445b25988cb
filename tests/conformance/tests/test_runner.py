"""Runs `ferry conform` on plugins with known faults, and reads its reports as another program would."""

import json
import os
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

FERRY = os.environ["FERRY"]
EXAMPLE = Path(os.environ["FERRY_EXAMPLE"])
FAULTY = Path(os.environ["FERRY_FAULTY"])
OUTCOMES = ("passed", "failed", "crashed", "skipped")
DISCRETE = ("--simulate", "discrete-small-bar")
MALI = ("--simulate", "mali")
CACHED_ONLY = ("--simulate", os.environ["FERRY_CACHED_ONLY"])
# Only these faults are found by waiting. Half of the timeout is how long a call may block on the held GPU.
BRIEFLY = ("--timeout", "8")

# The plugin, the check meant for it, the options it needs, and what the failure must say.
FAULTS = [
    ("no-flush", "upload/cpu-to-gpu", CACHED_ONLY, "bytes differ"),
    ("no-invalidate", "upload/gpu-to-cpu", MALI, "bytes differ"),
    ("ring-reused-early", "upload/staging-reuse", DISCRETE, "bytes differ"),
    ("racing-write", "upload/write-behind-reader", DISCRETE, "made after write 1"),
    ("racing-write", "render/write-behind-draw", DISCRETE, "the draw before the write"),
    ("early-fence", "fence/not-early", DISCRETE, "on a held GPU gives timeout"),
    ("hidden-submit-failure", "fence/failed-submit", DISCRETE, "whose submit failed"),
    ("device-wide-wait", "upload/recycling", DISCRETE, "no wait for a whole queue or device"),
    ("stalling-write", "upload/no-waiting", DISCRETE + BRIEFLY, "no call waits for the GPU"),
    ("sleeps-through-loss", "device/requested-loss", DISCRETE + BRIEFLY, "no call waits for the GPU"),
    ("unbounded-staging", "upload/staging-full", DISCRETE, "bytes accepted while the GPU is held"),
    ("no-zeroing", "upload/zeros", DISCRETE, "new bytes of"),
    ("whole-buffer-map", "upload/parts-in-flight", DISCRETE + BRIEFLY, "no call waits for the GPU"),
    ("whole-buffer-draw", "render/stream-beside-draw", DISCRETE + BRIEFLY, "no call waits for the GPU"),
    ("ignored-part", "render/bound-part", (), "the first layer of a binding"),
    ("dropped-parts", "vulkan/declared-part", DISCRETE + BRIEFLY, "the application's held work writes"),
    ("early-fence", "upload/arrived", DISCRETE, "arrived mips while the GPU is held"),
    ("one-big-lock", "device/stuck-allocation", DISCRETE + BRIEFLY, "stuck in the driver"),
    ("one-big-lock", "device/stuck-submit", DISCRETE + BRIEFLY, "stuck in the driver"),
    ("one-big-lock", "vulkan/held-lock", BRIEFLY, "the application's queue lock"),
    ("hoarding", "memory/idle-goes-first", DISCRETE, "spilled to heap"),
    ("hasty-spill", "memory/wait-for-room", DISCRETE, "needs the room of one in flight"),
    ("hoarding", "memory/shrink-by-fences", (), "frames after a peak"),
    ("hoarding", "memory/shrink-by-lists", (), "frames after a peak"),
    ("hoarding", "memory/shrink-by-arena", (), "frames after a peak"),
    ("hoarding", "memory/shrink-by-own-submits", (), "frames after a peak"),
    ("hoarding", "memory/holes", (), "after refilling holes"),
    ("hidden-spill", "memory/report", DISCRETE, "has spilled"),
    ("ignored-priority", "memory/priority", DISCRETE, "high priority"),
    ("silent-budget", "memory/warning", DISCRETE, "a warning before the heap is full"),
    ("never-dedicated", "memory/dedicated", DISCRETE, "requires an allocation of its own"),
    ("restarting-fill", "file/contents", DISCRETE, "bytes differ"),
    ("restarting-fill", "file/conversions", DISCRETE, "bytes differ"),
    ("uncached-fill", "file/uncached", DISCRETE, "uncached pages that a decoder read"),
    ("ignored-swizzle", "render/swizzle", (), "a sampled texel"),
    ("no-handover", "vulkan/wrapped-bulk", DISCRETE, "without an ownership transfer"),
    ("ignored-mapping", "vulkan/wrapped-in-place", DISCRETE, "bytes written in place"),
    ("waits-for-bulk", "vulkan/beside-bulk", DISCRETE + BRIEFLY, "no call waits for the GPU"),
    ("submit-per-frame", "vulkan/quiet-frames", (), "submits in 100 frames"),
    ("ignored-frames", "vulkan/unlisted-use", DISCRETE, "behind a held frame"),
    ("ignored-frames", "vulkan/undeclared-use", DISCRETE, "SYNC-HAZARD"),
    ("wrong-address", "vulkan/addresses", (), "device address"),
    ("leaked-object", "upload/recycling", DISCRETE, "Fence"),
    ("invalid-vulkan", "upload/recycling", (), "VUID-VkFenceCreateInfo-flags"),
    ("no-depth-write", "render/depth", (), "three depths"),
    ("leaked-memory", "upload/recycling", (), "bytes of memory after destroying everything"),
    ("wrong-row-pitch", "upload/row-pitch", (), "the texture after writing a region"),
    ("ignored-feature", "device/unknown-feature", (), "unknown feature gives unsupported"),
    ("ignored-timeout", "fence/not-early", BRIEFLY, "no call waits for the GPU"),
    ("ignored-no-wait", "upload/staging-full", BRIEFLY, "no call waits for the GPU"),
    ("drain-at-limit", "upload/staging-oldest", BRIEFLY, "no call waits for the GPU"),
    ("map-past-readers", "upload/selective-wait", (), "mapping, for writing"),
    ("undeleted-objects", "upload/recycling", (), "objects left in the driver"),
    ("logged-error", "upload/recycling", (), "GL_INVALID_OPERATION"),
    ("leaky-symbols", "module/one-symbol", (), "stray_symbol"),
]


def conform(*arguments, **environment):
    return subprocess.run([FERRY, "conform", *arguments], env=os.environ | environment, capture_output=True, check=False)


def report_of(*arguments, **environment):
    run = conform(*arguments, "--json", **environment)
    report = json.loads(run.stdout.decode("utf-8"))
    for outcome in OUTCOMES:
        assert report[outcome] == sum(check["outcome"] == outcome for check in report["checks"]), report
    assert run.returncode == (1 if report["failed"] + report["crashed"] else 0), run
    return report


def outcomes_of(report):
    return {check["name"]: check["outcome"] for check in report["checks"]}


class Faults(unittest.TestCase):
    def test_each_fault_is_caught_by_its_check(self):
        for plugin, name, options, symptom in FAULTS:
            with self.subTest(plugin=plugin, check=name):
                [check] = report_of(FAULTY / f"{plugin}.so", "--filter", name, *options)["checks"]
                self.assertEqual((check["name"], check["outcome"]), (name, "failed"), check)
                self.assertIn(symptom, check["expected"] + "\n" + check["happened"])

    def test_the_wrapper_alone_fails_none_of_those_checks(self):
        names = {name for _, name, _, _ in FAULTS}
        report = report_of(FAULTY / "nothing.so", "--filter", ",".join(names), *DISCRETE)
        self.assertEqual(outcomes_of(report), dict.fromkeys(names, "passed"), report)

    def test_the_example_skips_only_what_it_has_no_interface_for(self):
        report = report_of(EXAMPLE, "--filter", "!*-large")
        self.assertEqual(report["failed"] + report["crashed"], 0, report)
        for check in report["checks"]:
            if check["outcome"] == "skipped":
                self.assertRegex(check["reason"], "has no (render|present|vulkan|parts|memory) interface$")
        self.assertEqual(
            {check["name"] for check in report["checks"] if "watches a Vulkan driver" in check.get("reason", "")},
            {"device/debug-names", "fence/reset", "file/uncached", "upload/beside-held-upload", "upload/cached-read-back"},
        )

    def test_no_check_demands_a_format_or_a_budget(self):
        report = report_of(FAULTY / "frugal.so", "--filter", "!*-large")
        self.assertEqual([check for check in report["checks"] if check["outcome"] in ("failed", "crashed")], [])
        self.assertEqual(outcomes_of(report)["upload/row-pitch"], "passed")

    def test_the_run_goes_on_after_a_crash_a_hang_or_an_exit(self):
        for plugin, symptom in (("crash", "last words"), ("hang", "timed out after 8 s"), ("quiet-exit", "code 0")):
            with self.subTest(plugin=plugin):
                report = report_of(FAULTY / f"{plugin}.so", "--filter", "upload/map,upload/trim,upload/zeros", *BRIEFLY)
                self.assertEqual(
                    outcomes_of(report), {"upload/map": "passed", "upload/trim": "crashed", "upload/zeros": "passed"}
                )
                self.assertIn(symptom, report["checks"][1]["happened"])


class Display(unittest.TestCase):
    def setUp(self):
        server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "320x240x24", "-nolisten", "tcp", "-noreset"],
                                  stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self.enterContext(server)
        self.addCleanup(server.terminate)
        self.display = ":" + server.stdout.readline().strip()

    def test_every_backend_presents(self):
        for arguments in (("discrete-path", *DISCRETE), ("uma-path", *MALI), ("coherent-uma-path",)):
            report = report_of(*arguments, "--filter", "present/*", DISPLAY=self.display)
            self.assertEqual(outcomes_of(report), {"present/picture": "passed", "present/resize": "passed"}, report)

    def test_a_blank_window_is_caught(self):
        report = report_of(FAULTY / "blank-window.so", "--filter", "present/picture", *BRIEFLY, DISPLAY=self.display)
        self.assertIn("the window shows the texture", report["checks"][0]["expected"])


class Reports(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="it's a folder ")))

    def test_broken_plugins_are_named_and_hide_no_good_one(self):
        broken = {"no-entry": "failed", "failing-init": "failed", "aborting-init": "crashed", "hanging-init": "crashed"}
        for plugin in (EXAMPLE, *(FAULTY / f"{name}.so" for name in broken)):
            shutil.copy(plugin, self.folder)
        (self.folder / "text.so").write_text("not a library\n")
        report = report_of("--filter", "upload/map", *BRIEFLY, FERRY_PLUGIN_PATH=str(self.folder))
        seen = {(check["backend"], check["name"]): check["outcome"] for check in report["checks"]}
        for name, outcome in (broken | {"text": "failed"}).items():
            self.assertEqual((seen[name, "module/load"], seen[name, "upload/map"]), (outcome, "skipped"), name)
        for name in ("example", "discrete-path", "uma-path", "coherent-uma-path"):
            self.assertEqual(seen[name, "upload/map"], "passed", name)
        by_name = report_of("example", "--filter", "upload/map", FERRY_PLUGIN_PATH=str(self.folder))
        self.assertEqual(outcomes_of(by_name), {"upload/map": "passed"})

    def test_odd_names_and_messages_stay_text(self):
        plugin = self.folder / os.fsdecode(b'<a href="x">&\x07\xfe.so')
        shutil.copy(FAULTY / "failing-init.so", plugin)
        junit = self.folder / "report.xml"
        report = report_of(plugin, "--filter", "module/load", "--junit", junit)
        self.assertEqual(report["backends"][0]["name"], '<a href="x">&\x07\ufffd')
        self.assertIn('<b>"100%s" & ]]> \x1b[31m \ufffd\ufffd café</b>', report["checks"][0]["happened"])

        escaped = r'<b>"100%s" & ]]> \x1b[31m \xff\xc0 café</b>'
        [suite] = ElementTree.parse(junit).getroot()
        self.assertEqual((suite.get("name"), suite.get("failures")), (r'<a href="x">&\x07\xfe', "1"))
        self.assertIn(escaped, suite.find("testcase/failure").get("message"))
        self.assertIn(escaped, conform(plugin, "--filter", "module/load").stdout.decode("utf-8"))

    def test_junit_tells_the_four_outcomes_apart(self):
        junit = self.folder / "report.xml"
        conform(FAULTY / "crash.so", "--filter", "module/load,upload/trim,render/depth", "--junit", junit)
        root = ElementTree.parse(junit).getroot()
        cases = {case.get("name"): [child.tag for child in case] for case in root.iter("testcase")}
        self.assertEqual(cases, {"module/load": [], "upload/trim": ["error"], "render/depth": ["skipped"]})
        self.assertEqual([root.get(key) for key in ("tests", "failures", "errors", "skipped")], ["3", "0", "1", "1"])

    def test_a_failure_prints_a_command_that_repeats_it(self):
        plugin = shutil.copy(FAULTY / "ignored-feature.so", self.folder)
        lines = conform(plugin, "--filter", "device/*").stdout.decode().splitlines()
        fields = dict(line.strip().split(":", 1) for line in lines if line.startswith(" " * 8))
        self.assertEqual(list(fields), ["expected", "happened", "repeat"])
        command = shlex.split(fields["repeat"])
        self.assertEqual(command[:2], ["ferry", "conform"])
        for mode in ((), ("--in-process",)):
            self.assertEqual(outcomes_of(report_of(*command[2:], *mode)), {"device/unknown-feature": "failed"})

    def test_what_does_not_apply_is_skipped_with_the_reason(self):
        for arguments, name, reason in (
            ((EXAMPLE,), "render/triangle", "no render interface"),
            ((EXAMPLE, *MALI), "fence/reset", "watches a Vulkan driver"),
            ((EXAMPLE,), "fence/reset", "watches a Vulkan driver"),
            (("discrete-path",), "present/picture", "no X11 display"),
            (("discrete-path",), "fence/not-early", "--simulate"),
            (("coherent-uma-path", *MALI), "upload/map", "refuses this adapter"),
        ):
            [check] = report_of(*arguments, "--filter", name, DISPLAY="")["checks"]
            self.assertEqual(check["outcome"], "skipped")
            self.assertIn(reason, check["reason"])

    def test_without_the_layer_the_report_says_that_validation_was_off(self):
        for options in ((), MALI):
            report = report_of("uma-path", "--filter", "upload/map", *options, VK_LAYER_PATH=str(self.folder))
            self.assertEqual((report["passed"], report["backends"][0]["validation"]), (1, False))
            self.assertIn("validation", report["backends"][0]["why_no_validation"])

    def test_each_check_cites_a_documented_rule(self):
        checks = json.loads(conform("--list", "--json").stdout)["checks"]
        contract = (Path(__file__).parents[3] / "docs/contract.md").read_text()
        self.assertEqual(len({check["name"] for check in checks}), len(checks))
        for check in checks:
            self.assertRegex(check["name"], r"^(module|upload|file|fence|memory|device|vulkan|arena|render|present)/[a-z0-9-]+$")
            self.assertRegex(contract, rf"\b{check['rule']}\b")

    def test_slips_of_the_user_are_named(self):
        for arguments, code, mention in (
            (("--filter", "uplaod/*"), 2, "uplaod/*"),
            (("no-such-backend",), 1, "discrete-path"),
            ((self.folder / "absent.so",), 1, "absent.so"),
            ((EXAMPLE, "--junit", self.folder / "absent/report.xml"), 1, "report.xml"),
        ):
            run = conform(*arguments)
            self.assertEqual((run.returncode, run.stdout), (code, b""), arguments)
            self.assertIn(mention, run.stderr.decode())


if __name__ == "__main__":
    unittest.main()
