layout(push_constant) uniform Tile {
    vec4 corners; // The top left and the bottom right, in clip space.
    vec4 uv_corners;
    vec4 blank_color;
    float image; // A layer, a face counted through all cubes, or the third coordinate of a slice.
    float lod;
    uint encoding;
} tile;
