"""Every C and C++ example in the docs compiles and links, every whole program runs, and every link leads somewhere."""
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT, LIBRARY, CC, CXX = Path(sys.argv[1]), *sys.argv[2:5]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples():
    for page in PAGES:
        for language, code in re.findall(r"^```(c|cpp)\n(.*?)^```", page.read_text(), re.M | re.S):
            yield page.name, language, code
    header = (ROOT / "abi/ferry/ferry.h").read_text()
    tutorial = header[: header.index(" * The buffer can be used")]
    yield "ferry.h", "c", "\n".join(re.findall(r"^ \*     (.*)", tutorial, re.M)) + "\n"


class Docs(unittest.TestCase):
    def run_quietly(self, *command):
        result = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_examples(self):
        programs = set()
        for page, language, code in examples():
            with self.subTest(page), tempfile.TemporaryDirectory() as folder:
                source, output = Path(folder, f"example.{language}"), Path(folder, "example")
                source.write_text(code)
                whole = "int main(" in code
                self.run_quietly(
                    *([CC, "-std=c11"] if language == "c" else [CXX, "-std=c++20"]),
                    "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-Wno-missing-field-initializers",
                    f"-I{ROOT}/abi", f"-I{ROOT}/host/include", f"-I{ROOT}/host/assets/include", source, "-o", output,
                    *([] if whole else ["-shared", "-fPIC", "-Wl,--no-undefined"]),
                    f"-L{LIBRARY}", f"-Wl,-rpath,{LIBRARY}", "-lferry", *(["-lferry-assets"] if "assets.h" in code else []),
                    *(["-lvulkan"] if "vkQueueSubmit" in code else []))
                if whole:
                    self.run_quietly(output)
                    programs.add(page)
        self.assertLessEqual({"README.md", "ferry.h", "cpp.md"}, programs)

    def test_links(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page=page.name, target=target):
                    path = page.parent / target if target else page
                    self.assertTrue(path.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings])

    def test_the_readme_lists_every_page(self):
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", PAGES[0].read_text())

    def test_every_name_of_the_api_exists(self):
        public = "".join(path.read_text() for folder in ("abi", "cmake", "host/assets/include")
                         for path in (ROOT / folder).rglob("*") if path.is_file())
        for page in PAGES:
            for name in re.findall(r"`(ferry_(?!sim)\w*[a-z])[`.(]", page.read_text()):
                with self.subTest(page=page.name):
                    self.assertTrue(re.search(rf"\b{name}\b", public), name)


unittest.main(argv=sys.argv[:1])
