#version 450
#extension GL_GOOGLE_include_directive : require
#include "frame.glsl"
#include "draw.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal; // Zero if the model has none.
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;

layout(location = 0) out vec3 view_position;
layout(location = 1) out vec3 view_normal;
layout(location = 2) out vec2 texture_uv;
layout(location = 3) out vec4 tint;

vec3 largest_to_one(vec3 v) {
    float largest = max(abs(v.x), max(abs(v.y), abs(v.z)));
    return largest > 0 ? v / largest : v;
}

void main() {
    // The cofactors turn normals as the inverse transpose does, and exist for a flattened model too. Taking the scale
    // out first keeps their products in range.
    mat3 m = mat3(draw.model_view);
    vec3 extent = max(abs(m[0]), max(abs(m[1]), abs(m[2])));
    m /= max(max(extent.x, extent.y), max(extent.z, 1e-37));
    vec3 turned = largest_to_one(mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])) * normal);
    view_normal = turned == vec3(0) ? turned : normalize(turned) * (determinant(m) < 0 ? -1 : 1);

    view_position = (draw.model_view * vec4(position, 1)).xyz;
    texture_uv = vec2(dot(draw.u_row.xyz, vec3(uv, 1)), dot(draw.v_row.xyz, vec3(uv, 1)));
    tint = color * draw.base_color;
    gl_Position = frame.projection * vec4(view_position, 1);
    gl_PointSize = 3;
}
