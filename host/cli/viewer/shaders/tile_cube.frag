#version 450
#extension GL_GOOGLE_include_directive : require

#include "tile_texels.glsl"

layout(set = 1, binding = 0) uniform samplerCube texels;

void main() {
    show(textureLod(texels, cube_direction(), tile.lod));
}
