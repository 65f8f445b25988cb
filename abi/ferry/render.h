/* Shaders, samplers and pipelines, of the optional `render` interface.
 *
 * Conventions are Vulkan's: y points down and depth runs from 0 to 1. A pipeline's bindings come from its shaders:
 * sets 0 to 3, bindings 0 to 31, no arrays of descriptors, and up to 128 bytes of push constants.
 */
#ifndef FERRY_RENDER_H
#define FERRY_RENDER_H

#include <ferry/format.h>

FERRY_BEGIN_C

/* clang-format off */
typedef struct ferry_shader { uint64_t id; } ferry_shader;
typedef struct ferry_sampler { uint64_t id; } ferry_sampler;
typedef struct ferry_pipeline { uint64_t id; } ferry_pipeline;
/* clang-format on */

#define FERRY_MAX_SETS 4
#define FERRY_MAX_BINDINGS 32
#define FERRY_MAX_PUSH_CONSTANTS 128
#define FERRY_MAX_VERTEX_BUFFERS 16
#define FERRY_MAX_ATTRIBUTES 16
#define FERRY_MAX_COLOR_TARGETS 8

typedef struct ferry_shader_desc {
    uint32_t struct_size;
    const void* code; /* SPIR-V 1.0 to 1.5: a vertex, fragment or compute shader. */
    uint64_t size;
    const char* entry; /* "main" by default. */
    const char* name;
} ferry_shader_desc;

typedef uint32_t ferry_compare;
enum {
    FERRY_COMPARE_NONE = 0, /* No test. */
    FERRY_COMPARE_NEVER = 1,
    FERRY_COMPARE_LESS = 2,
    FERRY_COMPARE_EQUAL = 3,
    FERRY_COMPARE_LESS_EQUAL = 4,
    FERRY_COMPARE_GREATER = 5,
    FERRY_COMPARE_NOT_EQUAL = 6,
    FERRY_COMPARE_GREATER_EQUAL = 7,
    FERRY_COMPARE_ALWAYS = 8
};

typedef uint32_t ferry_filter;
enum { FERRY_FILTER_LINEAR = 0, FERRY_FILTER_NEAREST = 1 };

typedef uint32_t ferry_wrap;
enum { FERRY_WRAP_REPEAT = 0, FERRY_WRAP_MIRROR = 1, FERRY_WRAP_CLAMP = 2 };

typedef struct ferry_sampler_desc {
    uint32_t struct_size;
    ferry_filter min_filter;
    ferry_filter mag_filter;
    ferry_filter mip_filter;
    ferry_wrap wrap_u;
    ferry_wrap wrap_v;
    ferry_wrap wrap_w;
    ferry_compare compare; /* For shadow maps. */
    uint32_t anisotropy;   /* Up to 16. */
    /* The largest mip to use. A shader can fetch past a sampler's limits, so they do not keep a list from pulling the
     * streams of other mips. To draw while those stream in, name the mips in ferry_binding. */
    uint32_t first_mip;
    uint32_t mips; /* How many from there; all by default. */
    const char* name;
} ferry_sampler_desc;

typedef struct ferry_vertex_layout {
    uint32_t struct_size;
    uint32_t stride; /* By default, the end of the slot's last attribute. */
    ferry_bool per_instance;
} ferry_vertex_layout;

typedef struct ferry_attribute {
    uint32_t struct_size;
    uint32_t location;
    uint32_t slot; /* Which vertex buffer. */
    ferry_format format;
    uint32_t offset;
} ferry_attribute;

typedef uint32_t ferry_blend_factor;
enum {
    FERRY_BLEND_DEFAULT = 0, /* One for the source, zero for the destination. */
    FERRY_BLEND_ZERO = 1,
    FERRY_BLEND_ONE = 2,
    FERRY_BLEND_SRC_COLOR = 3,
    FERRY_BLEND_ONE_MINUS_SRC_COLOR = 4,
    FERRY_BLEND_DST_COLOR = 5,
    FERRY_BLEND_ONE_MINUS_DST_COLOR = 6,
    FERRY_BLEND_SRC_ALPHA = 7,
    FERRY_BLEND_ONE_MINUS_SRC_ALPHA = 8,
    FERRY_BLEND_DST_ALPHA = 9,
    FERRY_BLEND_ONE_MINUS_DST_ALPHA = 10
};

typedef uint32_t ferry_blend_op;
enum {
    FERRY_BLEND_OP_ADD = 0,
    FERRY_BLEND_OP_SUBTRACT = 1,
    FERRY_BLEND_OP_REVERSE_SUBTRACT = 2,
    FERRY_BLEND_OP_MIN = 3,
    FERRY_BLEND_OP_MAX = 4
};

/* Blending is on when any factor or operation is set. */
typedef struct ferry_color_target {
    uint32_t struct_size;
    ferry_format format; /* RGBA8_UNORM by default. */
    ferry_blend_factor src_color;
    ferry_blend_factor dst_color;
    ferry_blend_op color_op;
    ferry_blend_factor src_alpha;
    ferry_blend_factor dst_alpha;
    ferry_blend_op alpha_op;
    uint32_t masked_channels; /* Not written: 1 red, 2 green, 4 blue, 8 alpha. */
} ferry_color_target;

typedef uint32_t ferry_stencil_op;
enum {
    FERRY_STENCIL_KEEP = 0,
    FERRY_STENCIL_ZERO = 1,
    FERRY_STENCIL_REPLACE = 2,
    FERRY_STENCIL_INCREMENT = 3,
    FERRY_STENCIL_DECREMENT = 4,
    FERRY_STENCIL_INVERT = 5,
    FERRY_STENCIL_INCREMENT_WRAP = 6,
    FERRY_STENCIL_DECREMENT_WRAP = 7
};

typedef struct ferry_stencil_desc {
    uint32_t struct_size;
    ferry_compare compare;
    ferry_stencil_op on_pass;
    ferry_stencil_op on_fail;
    ferry_stencil_op on_depth_fail;
    uint32_t read_mask; /* 0xFF by default, as is the next. */
    uint32_t write_mask;
} ferry_stencil_desc;

typedef uint32_t ferry_topology;
enum {
    FERRY_TOPOLOGY_TRIANGLES = 0,
    FERRY_TOPOLOGY_TRIANGLE_STRIP = 1,
    FERRY_TOPOLOGY_LINES = 2,
    FERRY_TOPOLOGY_LINE_STRIP = 3,
    FERRY_TOPOLOGY_POINTS = 4
};

typedef uint32_t ferry_cull;
enum { FERRY_CULL_NONE = 0, FERRY_CULL_FRONT = 1, FERRY_CULL_BACK = 2 };

typedef struct ferry_graphics_pipeline_desc {
    uint32_t struct_size;
    ferry_topology topology;
    ferry_shader vertex_shader;
    ferry_shader fragment_shader; /* May be zero, for depth alone. */
    uint32_t layout_count;        /* By slot. A slot without one has the default layout. */
    uint32_t attribute_count;
    const ferry_vertex_layout* layouts;
    const ferry_attribute* attributes;
    ferry_cull cull;
    ferry_bool clockwise; /* Front faces wind clockwise on the screen. */
    uint32_t samples;     /* 1 by default. */
    uint32_t color_count;
    const ferry_color_target* colors;
    ferry_format depth_format;
    ferry_compare depth_compare;
    ferry_bool depth_write;
    float depth_bias;
    float depth_bias_slope;
    const ferry_stencil_desc* stencil;      /* NULL for no stencil test. */
    const ferry_stencil_desc* stencil_back; /* The same as `stencil` by default. */
    const char* name;
} ferry_graphics_pipeline_desc;

typedef struct ferry_compute_pipeline_desc {
    uint32_t struct_size;
    ferry_shader shader;
    const char* name;
} ferry_compute_pipeline_desc;

/* A sampler's `desc` may be NULL. [any thread] [no wait] */
FERRY_API ferry_result ferry_shader_create(ferry_device device, const ferry_shader_desc* desc, ferry_shader* shader);
FERRY_API ferry_result ferry_sampler_create(ferry_device device, const ferry_sampler_desc* desc,
                                            ferry_sampler* sampler);
FERRY_API ferry_result ferry_graphics_pipeline_create(ferry_device device, const ferry_graphics_pipeline_desc* desc,
                                                      ferry_pipeline* pipeline);
FERRY_API ferry_result ferry_compute_pipeline_create(ferry_device device, const ferry_compute_pipeline_desc* desc,
                                                     ferry_pipeline* pipeline);

/* Safe at any time. A pipeline outlives its shaders. [any thread] [no wait] */
FERRY_API ferry_result ferry_shader_destroy(ferry_device device, ferry_shader shader);
FERRY_API ferry_result ferry_sampler_destroy(ferry_device device, ferry_sampler sampler);
FERRY_API ferry_result ferry_pipeline_destroy(ferry_device device, ferry_pipeline pipeline);

/* On entry `*size` is the room in `data`; on return it is the size of the cache. With NULL `data`, that is all. Too
 * little room is an invalid argument, and writes nothing. [any thread] [no wait] */
FERRY_API ferry_result ferry_pipeline_cache_save(ferry_device device, void* data, uint64_t* size);

/* Adds a saved cache to the device's. One that is damaged, or from another backend, adapter or driver, gives
 * FERRY_ERROR_BAD_DATA and changes nothing. [any thread] [no wait] */
FERRY_API ferry_result ferry_pipeline_cache_load(ferry_device device, const void* data, uint64_t size);

FERRY_END_C

#endif
