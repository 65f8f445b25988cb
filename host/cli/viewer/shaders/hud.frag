#version 450

layout(set = 1, binding = 0) uniform sampler2D font;

layout(location = 0) in vec2 font_uv;
layout(location = 1) in vec4 color;

layout(location = 0) out vec4 result;

void main() {
    result = vec4(color.rgb, color.a * texture(font, font_uv).r);
}
