#version 450
#extension GL_EXT_debug_printf : require
layout(set = 0, binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Where { uint index; };

void main() {
    debugPrintfEXT("the shader was given %u", index);
    words[0] = index;
}
