#version 450

layout(local_size_x = 16) in;

layout(set = 0, binding = 0) readonly buffer Source { uint source[]; };
layout(set = 0, binding = 1) writeonly buffer Target { uint target[]; };
layout(push_constant) uniform Terms { uint factor, addend; };

void main() {
    target[gl_GlobalInvocationID.x] = source[gl_GlobalInvocationID.x] * factor + addend;
}
