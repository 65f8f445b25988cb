#version 450
#extension GL_GOOGLE_include_directive : require

#include "tile.glsl"

layout(location = 0) out vec2 uv;

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    uv = mix(tile.uv_corners.xy, tile.uv_corners.zw, corner);
    gl_Position = vec4(mix(tile.corners.xy, tile.corners.zw, corner), 0, 1);
}
