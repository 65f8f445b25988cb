"""Builds small glTF files."""

import base64
import json
import struct

COMPONENT_TYPES = {"b": 5120, "B": 5121, "h": 5122, "H": 5123, "I": 5125, "f": 5126}
TRIANGLE = [(-1, -1, 0), (1, -1, 0), (0, 1, 0)]
SQUARE = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]


def data_uri(kind, data):
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


class Gltf:
    """One node with one primitive. Change `root`, `node`, `primitive` and `material` freely."""

    def __init__(self, positions, indices=None):
        self.buffer = b""
        self.node = {"mesh": 0}
        self.material = {"pbrMetallicRoughness": {}}
        self.primitive = {"attributes": {}, "material": 0}
        self.root = {"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [self.node],
                     "meshes": [{"primitives": [self.primitive]}], "materials": [self.material], "accessors": [],
                     "bufferViews": []}
        self.attribute("POSITION", positions)
        if indices:
            self.indices(indices)

    def view(self, data, **fields):
        self.root["bufferViews"].append({"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data),
                                         **fields})
        self.buffer += data + bytes(-len(data) % 4)
        return len(self.root["bufferViews"]) - 1

    def accessor(self, elements, code="f", padding=0, **fields):
        width = len(elements[0])
        element = struct.Struct(f"<{width}{code}{padding}x")
        stride = {"byteStride": element.size} if padding else {}
        view = self.view(b"".join(element.pack(*values) for values in elements), **stride)
        self.root["accessors"].append({"bufferView": view, "componentType": COMPONENT_TYPES[code],
                                       "count": len(elements), "type": f"VEC{width}" if width > 1 else "SCALAR",
                                       **fields})
        return len(self.root["accessors"]) - 1

    def attribute(self, name, elements, code="f", **fields):
        self.primitive["attributes"][name] = self.accessor(elements, code, **fields)
        return self.root["accessors"][-1]

    def indices(self, values, code="H"):
        self.primitive["indices"] = self.accessor([(value,) for value in values], code)

    def sparse(self, accessor, replacements):
        accessor["sparse"] = {
            "count": len(replacements),
            "indices": {"bufferView": self.view(bytes(replacements.keys())), "componentType": COMPONENT_TYPES["B"]},
            "values": {"bufferView": self.view(b"".join(struct.pack("<3f", *v) for v in replacements.values()))}}

    def texture(self, image):
        """`image` is a glTF image object. The texture is sampled without filtering."""
        self.root.update(images=[image], textures=[{"source": 0, "sampler": 0}],
                         samplers=[{"magFilter": 9728, "minFilter": 9728}])
        self.material["pbrMetallicRoughness"]["baseColorTexture"] = {"index": 0}

    def text(self):
        buffer = {"byteLength": len(self.buffer), "uri": data_uri("application/octet-stream", self.buffer)}
        return json.dumps({"buffers": [buffer], **self.root}).encode()

    def binary(self):
        text = json.dumps({"buffers": [{"byteLength": len(self.buffer)}], **self.root}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.buffer), b"BIN") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
