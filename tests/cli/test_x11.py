"""The viewer's window, on an X server of the test's own."""

import ctypes
import json
import os
import struct
import subprocess
import unittest

from command import FERRY, PATIENCE, CommandTest, environment
from gltf import SQUARE, Gltf
from png import Picture

BLACK = (0, 0, 0)
HUD_ACCENT = (255, 196, 110)
NORMAL_STATE, ICONIC_STATE = 1, 3


def near(pixel, color):
    return all(abs(a - b) <= 3 for a, b in zip(pixel, color))


class Window(CommandTest):
    def setUp(self):
        super().setUp()
        reader, writer = os.pipe()
        self.start(["Xvfb", "-displayfd", writer, "-screen", "0", "480x360x24", "-fbdir", self.folder,
                    "-nolisten", "tcp", "-nocursor", "-noreset"], pass_fds=[writer], stderr=subprocess.DEVNULL)
        os.close(writer)
        with os.fdopen(reader) as announcement:
            number = announcement.readline().strip()
        self.assertTrue(number, "Xvfb did not start")
        self.display = f":{number}"

    def xdotool(self, *arguments):
        return subprocess.run(["xdotool", *map(str, arguments)], env=environment(DISPLAY=self.display), text=True,
                              capture_output=True, timeout=PATIENCE).stdout

    def set_state(self, state):
        """Marks the window as a window manager does when it minimises or restores one."""
        xlib = ctypes.CDLL("libX11.so.6")
        xlib.XOpenDisplay.restype = xlib.XInternAtom.restype = ctypes.c_void_p
        display = ctypes.c_void_p(xlib.XOpenDisplay(self.display.encode()))
        atom = ctypes.c_ulong(xlib.XInternAtom(display, b"WM_STATE", False))
        xlib.XChangeProperty(display, ctypes.c_ulong(int(self.window)), atom, atom, 32, 0,
                             (ctypes.c_long * 2)(state, 0), 2)
        xlib.XCloseDisplay(display)

    def screenshot(self):
        dump = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack_from(">25I", dump)
        width, height = header[4:6]
        bgrx = dump[header[0] + 12 * header[19]:][:width * height * 4]
        rgb = bytearray(width * height * 3)
        rgb[0::3], rgb[1::3], rgb[2::3] = bgrx[2::4], bgrx[1::4], bgrx[0::4]
        return Picture(width, height, bytes(rgb))

    def open(self, *arguments):
        self.viewer = self.start([FERRY, "view", "--size", "240x180", "--validate", "--json", *arguments], text=True,
                                 env=environment(DISPLAY=self.display), stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.see("the first frame", lambda screen: self.fills(screen, 240, 180))
        self.window = self.xdotool("search", "--name", "Ferry").strip()
        self.xdotool("mousemove", 120, 90, "windowfocus", "--sync", self.window)

    def see(self, what, check):
        def probe():
            if self.viewer.poll() is not None:
                self.fail(f"the viewer ended with {self.viewer.returncode}: {self.viewer.communicate()}")
            screen = self.screenshot()
            return check(screen) and screen

        return self.eventually(what, probe)

    def close(self):
        self.xdotool("key", "Escape")
        output, errors = self.viewer.communicate(timeout=PATIENCE)
        self.assertEqual((self.viewer.returncode, errors), (0, ""), errors)
        return json.loads(output)

    @staticmethod
    def fills(screen, width, height):
        """The root window is black, and nothing that the viewer draws is."""
        inside = (screen.at(0, 0), screen.at(width - 1, height - 1))
        return BLACK not in inside and screen.at(width, 0) == screen.at(0, height) == BLACK

    @staticmethod
    def shows_hud(screen):
        """The title's letters stand on the dark panel."""
        title = [screen.at(x, y) for x in range(28, 68) for y in range(28, 41)]
        letters = sum(near(pixel, HUD_ACCENT) for pixel in title)
        return letters > 30 and letters + sum(max(pixel) < 64 for pixel in title) == len(title)

    def test_hud_resize_minimise_and_quit(self):
        self.open()
        self.assertFalse(self.shows_hud(self.screenshot()))
        self.xdotool("key", "u")
        self.see("the HUD", self.shows_hud)
        self.xdotool("windowsize", self.window, 440, 300)
        # A picture that was only stretched would move the HUD's title.
        screen = self.see("the larger window", lambda screen: self.fills(screen, 440, 300) and self.shows_hud(screen))
        self.assertGreater(len({screen.at(x, y) for x in range(330, 440) for y in range(150, 300)}), 1000)
        self.xdotool("key", "v", "key", "u")
        self.see("the HUD to go", lambda screen: self.fills(screen, 440, 300) and not self.shows_hud(screen))
        self.set_state(ICONIC_STATE)
        self.xdotool("windowunmap", "--sync", self.window, "windowsize", self.window, 200, 150)
        self.set_state(NORMAL_STATE)
        self.xdotool("windowmap", "--sync", self.window, "windowfocus", "--sync", self.window)
        self.see("the smaller window", lambda screen: self.fills(screen, 200, 150))
        report = self.close()
        self.assertEqual((report["width"], report["height"], report["hud"]), (200, 150, False))
        self.assertEqual((report["arena"]["calls"], report["arena"]["bytes"]), (2, 640_256))

    def test_drag_and_scroll_on_a_simulated_discrete_adapter(self):
        model = Gltf(SQUARE, [0, 1, 2, 0, 2, 3])
        model.material.update(doubleSided=True, extensions={"KHR_materials_unlit": {}},
                              pbrMetallicRoughness={"baseColorFactor": [1, 0.2158605, 0, 1]})
        (self.folder / "square.gltf").write_bytes(model.text())
        orange = (255, 128, 0)

        def area(screen):
            return screen.rgb.count(bytes(orange))

        self.open(self.folder / "square.gltf", "--simulate", "discrete-small-bar", "--no-vsync")
        self.see("the model", lambda screen: screen.at(120, 90) == orange)
        # Dragging far down looks from above, at the square's edge.
        self.xdotool("mousedown", 1, "mousemove", 120, 350, "mouseup", 1, "mousemove", 120, 90)
        self.see("the edge of the model", lambda screen: area(screen) < 500)
        self.xdotool("mousemove", 120, 178, "mousedown", 1, "mousemove", 120, 2, "mouseup", 1)
        before = area(self.see("the model again", lambda screen: area(screen) > 2000))
        self.xdotool("click", "--repeat", 8, "--delay", 1, 5)
        self.see("the model to shrink", lambda screen: 0 < area(screen) < before / 3)
        self.assertEqual(self.close()["backend"], "discrete-path")

    def test_frames_ends_the_run(self):
        self.assertEqual(self.json("view", "--size", "64x64", "--frames", 3, DISPLAY=self.display)["frames"], 3)


if __name__ == "__main__":
    unittest.main()
