"""Every backend and every kind of adapter draws the same picture, silent under validation."""

import unittest

from command import BACKENDS, MODELS, CommandTest

BY_BACKEND = [("--backend", backend) for backend in BACKENDS]
MEMORY_TRAPS = [("--simulate", profile) for profile in ("discrete-small-bar", "apu-carve-out", "mali")]
OTHER_PROFILES = [("--simulate", profile)
                  for profile in ("discrete-rebar", "intel-integrated", "adreno", "apple", "d3d12-layered")]


class SamePixels(CommandTest):
    def assert_same_everywhere(self, scene, setups):
        expected = self.draw(*scene, "--validate", *setups[0])
        self.assertGreater(len(set(expected.pixels())), 50)
        for setup in setups[1:]:
            with self.subTest(scene=scene, setup=setup):
                self.assertEqual(self.draw(*scene, "--validate", *setup), expected)

    def test_cubes(self):
        # The fourth frame is the first to reuse a region of the arena.
        self.assert_same_everywhere(["--frames", 4], BY_BACKEND + MEMORY_TRAPS + OTHER_PROFILES)

    def test_models(self):
        for model in ("BoxTextured-glTF-Binary/BoxTextured.glb", "2CylinderEngine-glTF-Binary/2CylinderEngine.glb",
                      "textureTransform/TextureTransformTest.gltf"):
            self.assert_same_everywhere([MODELS / "glTF2" / model, "--frames", 2], BY_BACKEND + MEMORY_TRAPS)


if __name__ == "__main__":
    unittest.main()
