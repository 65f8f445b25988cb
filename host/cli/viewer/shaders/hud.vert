#version 450

layout(push_constant) uniform Screen {
    vec2 size;
} screen;

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 uv;
layout(location = 2) in vec4 srgb_color;

layout(location = 0) out vec2 font_uv;
layout(location = 1) out vec4 color;

void main() {
    font_uv = uv;
    color = vec4(pow(srgb_color.rgb, vec3(2.2)), srgb_color.a);
    gl_Position = vec4(position / screen.size * 2 - 1, 0, 1);
}
