// Six vertices cover a rectangle, clockwise on the screen. Matches Rectangle in harness/canvas.hpp.
#version 450

layout(push_constant) uniform Rectangle {
    vec4 edges; // Left, top, right and bottom, from 0 to 1.
    vec4 color;
    float depth;
} rectangle;

layout(location = 0) out vec4 color;
layout(location = 1) out vec2 uv;

void main() {
    const vec2 corners[6] = {{0, 0}, {1, 0}, {0, 1}, {1, 0}, {1, 1}, {0, 1}};
    uv = corners[gl_VertexIndex];
    color = rectangle.color;
    gl_Position = vec4(mix(rectangle.edges.xy, rectangle.edges.zw, uv) * 2 - 1, rectangle.depth, 1);
}
