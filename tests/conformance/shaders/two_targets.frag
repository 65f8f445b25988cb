#version 450

layout(location = 0) in vec4 color;
layout(location = 1) in vec2 uv;
layout(location = 0) out vec4 result;
layout(location = 1) out vec4 reversed;

void main() {
    result = color;
    reversed = color.abgr;
}
