#version 450

layout(push_constant) uniform Constants {
    uint factor;
};
layout(set = 0, binding = 0) buffer Numbers {
    uint numbers[];
};

void main() {
    numbers[gl_GlobalInvocationID.x] *= factor;
}
