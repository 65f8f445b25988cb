#version 460
#extension GL_EXT_samplerless_texture_functions : require

layout(binding = 0) uniform utexture2D image;
layout(location = 0) flat in uint tint;
layout(location = 1) flat in uint first_mip;
layout(location = 2) flat in uint frame;
layout(location = 0) out uvec4 color;

const uint tile_side = 128, mip_count = 11, image_side = 1 << (mip_count - 1);

// Each band of eight rows shows another of the view's mips, and the image scrolls, so that wrong data soon shows.
void main() {
    const uvec2 pixel = uvec2(gl_FragCoord.xy) % tile_side;
    const uint level = pixel.y / 8 % (mip_count - first_mip);
    const uvec2 position = (pixel * 8 + frame * uvec2(1, 11)) % image_side >> (first_mip + level);
    color = texelFetch(image, ivec2(position), int(level)) ^ (uvec4(tint) >> uvec4(0, 8, 16, 24) & 255);
}
