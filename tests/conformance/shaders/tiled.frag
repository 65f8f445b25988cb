#version 450

layout(set = 1, binding = 3) uniform texture2D picture;
layout(set = 3, binding = 7) uniform sampler lookup;

layout(location = 0) in vec4 color;
layout(location = 1) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    result = texture(sampler2D(picture, lookup), uv * 2);
}
