#version 450
#extension GL_GOOGLE_include_directive : require
#include "frame.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 row_x;
layout(location = 4) in vec4 row_y;
layout(location = 5) in vec4 row_z;
layout(location = 6) in vec4 color;

layout(location = 0) out vec2 face_uv;
layout(location = 1) out vec3 lit_color;
layout(location = 2) out vec3 haze_color;

void main() {
    mat3x4 transform = mat3x4(row_x, row_y, row_z);
    vec3 world = vec4(position, 1) * transform;
    vec3 facing = normalize(vec4(normal, 0) * transform);
    vec3 to_eye = normalize(frame.eye.xyz - world);

    float sun = max(dot(facing, frame.sun.xyz), 0);
    float sky = 0.5 + 0.5 * facing.y;
    float glint = pow(max(dot(facing, normalize(frame.sun.xyz + to_eye)), 0), 40);
    // The foot of a cube lies in its neighbours' shade.
    float shade = 0.65 + 0.7 * position.y;
    vec3 light = vec3(1.0, 0.94, 0.84) * sun * 0.9 + vec3(0.20, 0.26, 0.36) * sky + 0.04;

    // The sea fades out towards its rim.
    float haze = smoothstep(0.35, 1.0, length(world.xz));
    haze = 1 - (1 - haze) * (1 - haze);
    lit_color = (color.rgb * light * shade + 0.18 * glint) * (1 - haze);
    haze_color = frame.background.rgb * haze;
    face_uv = uv;
    gl_Position = frame.view_projection * vec4(world, 1);
}
