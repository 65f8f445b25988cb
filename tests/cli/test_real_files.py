"""The files of assimp-testmodels, some of which are broken on purpose."""

import unittest

import png
from command import BACKENDS, MODELS, CommandTest

# By the file's name or its folder's. Every other glTF 2.0 file must draw something.
REFUSED = {"draco": "KHR_draco_mesh_compression", "BoxTextured-glTF-techniqueWebGL": "KHR_technique_webgl",
           "IndexOutOfRange": "holds the index", "RecursiveNodes": "own ancestor", "MissingBin": "BoxTextured0.bin",
           "BoxWithInfinites.glb": "infinity", "sceneWrongType.gltf": "/scene must be",
           "NoScene.gltf": "scene 0", "badArray.gltf": "must be an array", "badObject.gltf": "must be an object",
           "badUint.gltf": "must be a whole number"}
EMPTY = {"SceneWithoutNodes.gltf"}


class RealFiles(CommandTest):
    def test_all_upload_and_verify_on_every_backend(self):
        files = [path for path in MODELS.rglob("*") if path.is_file()]
        for backend in BACKENDS:
            with self.subTest(backend):
                report = self.json("upload", MODELS, "--backend", backend, "--validate")
                self.assertIs(report["verified"], True)
                self.assertEqual(report["resources"], sum(path.stat().st_size > 0 for path in files))
                self.assertGreater(report["textures"], 50)

    def test_every_gltf_file_is_drawn_or_refused_by_name(self):
        models = sorted([*MODELS.rglob("*.gltf"), *MODELS.rglob("*.glb")])
        self.assertGreater(len(models), 50)
        for model in models:
            with self.subTest(model):
                version_1 = model.is_relative_to(MODELS / "glTF")
                cause = "glTF 1.0" if version_1 else REFUSED.get(model.name) or REFUSED.get(model.parent.name)
                result = self.ferry("view", model, "--backend", "discrete-path", "--size", "64x64", "-o", "x.png",
                                    code=1 if cause else 0)
                if cause:
                    self.assertIn(model.name, result.stderr)
                    self.assertIn(cause, result.stderr)
                elif model.name in EMPTY:
                    self.assertIn("nothing to draw", result.stderr)
                else:
                    self.assertGreater(len(set(png.decode((self.folder / "x.png").read_bytes()).pixels())), 1)


if __name__ == "__main__":
    unittest.main()
