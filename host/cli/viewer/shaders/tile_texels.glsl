// What the fragment shaders of all texture types share.

#include "tile.glsl"

const uint encoding_light = 0;
const uint encoding_signed_display = 2;

layout(location = 0) in vec2 uv;

layout(location = 0) out vec4 result;

vec3 to_linear(vec3 display) {
    return mix(display / 12.92, pow((display + 0.055) / 1.055, vec3(2.4)), greaterThan(display, vec3(0.04045)));
}

// The inverse of Vulkan's face selection. It stays just inside the face, because edge pixels reach past the tile.
vec3 cube_direction() {
    vec2 p = clamp(uv * 2 - 1, -0.9999, 0.9999);
    vec3 directions[6] = {vec3(1, -p.y, -p.x), vec3(-1, -p.y, p.x), vec3(p.x, 1, p.y),
                          vec3(p.x, -1, -p.y), vec3(p.x, -p.y, 1),  vec3(-p.x, -p.y, -1)};
    return directions[int(tile.image) % 6];
}

void show(vec4 texel) {
    if (tile.encoding == encoding_signed_display) texel = texel * 0.5 + 0.5;
    texel = clamp(texel, 0, 1);
    vec3 color = tile.encoding == encoding_light ? texel.rgb : to_linear(texel.rgb);
    ivec2 square = ivec2(gl_FragCoord.xy) / 8;
    vec3 checker = to_linear(vec3((square.x + square.y) % 2 == 0 ? 0.4 : 0.6));
    result = vec4(mix(checker, color, texel.a), 1);
}
