#version 450

layout(set = 0, binding = 0) uniform sampler2D picture;
layout(set = 0, binding = 1) buffer Result {
    ivec4 color;
};

void main() {
    color = ivec4(round(texelFetch(picture, ivec2(0), 0) * 255.0));
}
