#version 450
layout(location = 0) in vec2 uv;
layout(location = 2) flat in uint id;
layout(location = 0) out vec4 color;
layout(set = 0, binding = 0) uniform Frame { mat4 view; vec3 lights[2]; } frame;
layout(set = 0, binding = 1) uniform Unused { vec4 value; } unused;
layout(set = 1, binding = 3) readonly buffer Items { uint count; vec4 items[]; } source;
layout(set = 1, binding = 4) buffer Totals { uint total; } totals;
layout(set = 2, binding = 0) uniform usamplerCube faces;
layout(set = 2, binding = 1, r32f) uniform image2DArray layers;
layout(push_constant) uniform Draw { vec4 tint; float gain; } draw;

vec4 through_a_call() {
    return source.items[id];
}

void main() {
    atomicAdd(totals.total, 1u);
    imageStore(layers, ivec3(0), vec4(draw.gain));
    color = frame.view * through_a_call() + vec4(texture(faces, vec3(uv, 1)));
}
