#version 450
// Stores where it is told to, in bounds or not.
layout(set = 0, binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Where { uint index; };

void main() {
    words[index] = 7;
}
