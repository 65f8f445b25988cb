"""Puts one-line faults into a copy of the Vulkan backends, one at a time, and lists those that `ferry conform` misses."""
import argparse
import os
import shutil
import signal
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BACKENDS = ROOT / "plugins/vulkan"
# Between them they have every route, a transfer queue, non-coherent memory and strict alignments.
RIGS = (("discrete-path", "discrete-small-bar"), ("uma-path", "mali"), ("uma-path", "apu-carve-out"),
        ("coherent-uma-path", "d3d12-layered"), ("discrete-path", "discrete-rebar"), ("coherent-uma-path", "adreno"))


@dataclass(frozen=True)
class Fault:
    name: str
    file: str
    old: str
    new: str
    profile: str = ""
    """The one to try first, which only saves time."""
    survives: bool = False
    """It is a known survivor, whose reason docs/testing.md gives."""


def read_faults() -> list[Fault]:
    faults = [Fault(**entry) for path in sorted(HERE.glob("*.toml")) for entry in tomllib.loads(path.read_text())["fault"]]
    for fault in faults:
        count = (BACKENDS / fault.file).read_text().count(fault.old)
        if count != 1:
            sys.exit(f'"{fault.name}": its text occurs {count} times in {fault.file}, and must occur once')
    return faults


class Workshop:
    """A copy of the sources, built without optimisation and without unity units, so that a fault costs one file."""

    def __init__(self, build: Path) -> None:
        self.ferry = build / "bin/ferry"
        self.sources = build.parent / "mutate/sources"
        self.built = build.parent / "mutate/built"
        self.environment = os.environ | {"VK_LAYER_PATH": str(build / "test-layers"), "DISPLAY": ""}
        shutil.rmtree(self.sources, ignore_errors=True)
        for folder in ("abi", "cmake", "host", "plugins"):
            shutil.copytree(ROOT / folder, self.sources / folder, copy_function=shutil.copy)
        shutil.copy(ROOT / "CMakeLists.txt", self.sources)
        subprocess.run(["cmake", "-S", self.sources, "-B", self.built, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=None",
                        "-DFERRY_BUILD_TOOLS=OFF", "-DFERRY_INSTALL=OFF"], check=True, stdout=subprocess.DEVNULL)

    def compile(self) -> None:
        run = subprocess.run(["cmake", "--build", self.built, "--target", *{backend for backend, _ in RIGS}],
                             capture_output=True, text=True)
        if run.returncode != 0:
            sys.exit(run.stdout + run.stderr)

    @contextmanager
    def spoiled(self, fault: Fault) -> Iterator[None]:
        path = self.sources / "plugins/vulkan" / fault.file
        sound = path.read_text()
        path.write_text(sound.replace(fault.old, fault.new))
        try:
            yield
        finally:
            path.write_text(sound)

    def first_failure(self, first_profile: str = "") -> str:
        """The check that fails first and its profile, or nothing."""
        self.compile()
        for backend, profile in sorted(RIGS, key=lambda rig: rig[1] != first_profile):
            [plugin] = self.built.rglob(f"{backend}.so")
            command = [self.ferry, "conform", plugin, "--simulate", profile, "--filter", "!*-large", "--timeout", "40"]
            with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, text=True,
                                  start_new_session=True) as run:
                for line in run.stdout or ():
                    if "validation off" in line:
                        sys.exit(line)
                    if line.startswith(("  failed ", "  crashed ")):
                        os.killpg(run.pid, signal.SIGKILL)
                        return f"{line.split()[1]} ({line.split()[0]}) on {profile}"
            if run.returncode != 0:
                sys.exit(f"ferry conform ended with {run.returncode} and named no check")
        return ""


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev mutate", description=__doc__)
    parser.add_argument("--list", action="store_true", help="check that every fault applies, and print their names")
    parser.add_argument("words", nargs="*", help="try only the faults whose names have one of these")
    options = parser.parse_args()
    faults = [fault for fault in read_faults() if not options.words or any(word in fault.name for word in options.words)]
    if not faults:
        parser.error("no fault has such a name; --list prints them")
    if options.list:
        print(*(fault.name for fault in faults), sep="\n")
        return 0

    workshop = Workshop(ROOT / "build/release")
    if failure := workshop.first_failure():
        sys.exit(f"The backends fail {failure} without any fault.")
    survivors: list[str] = []
    for fault in faults:
        with workshop.spoiled(fault):
            failure = workshop.first_failure(fault.profile)
        print(f"{fault.name}: {f'caught by {failure}' if failure else 'SURVIVED'}", flush=True)
        if not failure:
            survivors.append(fault.name)
    print(f"\n{len(survivors)} of {len(faults)} faults survived.", *survivors, sep="\n  ")
    return 0 if survivors == [fault.name for fault in faults if fault.survives] else 1


if __name__ == "__main__":
    sys.exit(main())
