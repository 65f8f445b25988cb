#version 450

layout(set = 0, binding = 0) uniform sampler2D picture;
layout(set = 0, binding = 1) buffer Result {
    vec4 texel;
} result;

void main() {
    result.texel = texelFetch(picture, ivec2(0), 0);
}
