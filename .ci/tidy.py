"""Runs clang-tidy on every translation unit of a build tree, and fails if a source file is in none of them."""
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = ("abi", "host", "plugins", "tests", "bench")


def sources_of(unit: Path) -> set[Path]:
    """A unity source only includes the real ones."""
    if unit.parent.name != "Unity":
        return {unit.resolve()}
    return {Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text())}


def tidy(build: Path, unit: Path) -> bool:
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "-p", str(build), str(unit)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> int:
    units = {Path(entry["file"]) for entry in json.loads((build / "compile_commands.json").read_text())}
    covered: set[Path] = set()
    chosen: list[Path] = []
    # Fixtures build the same sources many times over, and once is enough. The largest go first, to keep every core busy.
    for unit in sorted(units, key=lambda unit: (-sum(path.stat().st_size for path in sources_of(unit)), unit)):
        if not sources_of(unit) <= covered:
            covered |= sources_of(unit)
            chosen.append(unit)

    written = {path for folder in FOLDERS for pattern in ("*.c", "*.cpp") for path in (ROOT / folder).rglob(pattern)}
    unchecked = sorted(path for path in written - covered if "frozen" not in path.parts)
    for path in unchecked:
        print(f"{path}: no target builds it, so clang-tidy cannot check it")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda unit: tidy(build, unit), chosen))
    print(f"clang-tidy: {len(covered)} sources in {len(chosen)} units, {results.count(False)} with findings")
    return 0 if all(results) and not unchecked else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
