#version 450
#extension GL_GOOGLE_include_directive : require

#include "tile_texels.glsl"

layout(set = 1, binding = 0) uniform sampler3D texels;

void main() {
    show(textureLod(texels, vec3(uv, tile.image), tile.lod));
}
