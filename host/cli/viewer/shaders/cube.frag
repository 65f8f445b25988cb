#version 450

layout(set = 1, binding = 0) uniform sampler2D pattern;

layout(location = 0) in vec2 face_uv;
layout(location = 1) in vec3 lit_color;
layout(location = 2) in vec3 haze_color;

layout(location = 0) out vec4 result;

void main() {
    result = vec4(texture(pattern, face_uv).rgb * lit_color + haze_color, 1);
}
