#version 450
#extension GL_GOOGLE_include_directive : require

#include "tile.glsl"

layout(location = 0) in vec2 uv;

layout(location = 0) out vec4 result;

void main() {
    result = tile.blank_color;
}
