// FrameConstants in camera.hpp.
layout(set = 0, binding = 0) uniform Frame {
    mat4 view;
    mat4 projection;
    mat4 view_projection;
    vec4 eye;
    vec4 background;
    vec4 sun;       // Towards the light, in world space.
    vec4 headlight; // Towards the light, in view space.
} frame;
