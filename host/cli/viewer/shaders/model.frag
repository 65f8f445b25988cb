#version 450
#extension GL_GOOGLE_include_directive : require
#include "frame.glsl"
#include "draw.glsl"

layout(set = 1, binding = 0) uniform sampler2D base_color_texture;

layout(location = 0) in vec3 view_position;
layout(location = 1) in vec3 view_normal;
layout(location = 2) in vec2 texture_uv;
layout(location = 3) in vec4 tint;

layout(location = 0) out vec4 result;

void main() {
    vec4 color = tint * texture(base_color_texture, texture_uv);
    vec3 face_normal = cross(dFdy(view_position), dFdx(view_position));
    if (color.a < draw.alpha_cutoff) discard;

    bool has_normal = dot(view_normal, view_normal) > 1e-6;
    float light = 1;
    // As glTF asks, faces without normals are shaded flat, and points and lines without them are not lit.
    if (draw.unlit == 0 && (has_normal || draw.has_faces != 0)) {
        // The winding of a mirrored node is reversed by its pipeline, so this is the side that the normals are on.
        vec3 normal = has_normal ? (gl_FrontFacing ? view_normal : -view_normal) : face_normal;
        light = 0.25 + 0.75 * max(dot(normalize(normal), frame.headlight.xyz), 0);
    }
    result = vec4(color.rgb * light, draw.blended != 0 ? color.a : 1);
}
