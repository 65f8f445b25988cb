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

vec3 srgb_to_linear(vec3 encoded) {
    return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

void main() {
    vec4 texel = texture(base_color_texture, texture_uv);
    if (draw.decode_srgb != 0) texel.rgb = srgb_to_linear(texel.rgb);
    vec4 color = tint * texel;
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
