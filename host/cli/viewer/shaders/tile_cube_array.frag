#version 450
#extension GL_GOOGLE_include_directive : require

#include "tile_texels.glsl"

layout(set = 1, binding = 0) uniform samplerCubeArray texels;

void main() {
    show(textureLod(texels, vec4(cube_direction(), int(tile.image) / 6), tile.lod));
}
