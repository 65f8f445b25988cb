// DrawConstants in model_scene.cpp.
layout(push_constant) uniform Draw {
    mat4 model_view;
    vec4 base_color;
    vec3 u_row;
    uint decode_srgb;
    vec4 v_row;
    float alpha_cutoff;
    uint blended;
    uint unlit;
    uint has_faces;
} draw;
