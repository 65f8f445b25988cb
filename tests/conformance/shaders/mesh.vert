// Positions are in pixels of the 16 by 16 canvas.
#version 450

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 instance_offset;
layout(location = 2) in vec4 instance_color;

layout(location = 0) out vec4 color;
layout(location = 1) out vec2 uv;

void main() {
    color = instance_color;
    uv = position;
    gl_Position = vec4((position + instance_offset) / 8 - 1, 0, 1);
}
