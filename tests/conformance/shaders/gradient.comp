#version 450

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 0, binding = 0, rgba8) writeonly uniform image2D picture;

void main() {
    uvec2 at = gl_GlobalInvocationID.xy;
    imageStore(picture, ivec2(at), vec4(at * 16, 51, 255) / 255);
}
