#version 460
#extension GL_EXT_buffer_reference : require

struct Vertex { uint x, y, tint; };
layout(buffer_reference, std430, buffer_reference_align = 8) readonly buffer Mesh { Vertex vertices[]; };
layout(buffer_reference, std430, buffer_reference_align = 8) readonly buffer DrawData {
    Mesh mesh;
    uint first_mip, frame;
};
layout(push_constant) uniform Constants { DrawData draw; };

layout(location = 0) flat out uint tint;
layout(location = 1) flat out uint first_mip;
layout(location = 2) flat out uint frame;

const float cells_across = 64;

void main() {
    const Vertex vertex = draw.mesh.vertices[gl_VertexIndex];
    gl_Position = vec4(vec2(vertex.x, vertex.y) / cells_across * 2 - 1, 0, 1);
    tint = vertex.tint;
    first_mip = draw.first_mip;
    frame = draw.frame;
}
