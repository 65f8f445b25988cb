/* The optional `render` interface.
 *
 * The host reads the SPIR-V, records and checks the commands, and hands over a finished list in which each draw and
 * dispatch carries all its state. Two commands with equal pointers have equal state there. Arrays step by the size in
 * their first element.
 */
#ifndef FERRY_PLUGIN_RENDER_H
#define FERRY_PLUGIN_RENDER_H

#include <ferry/commands.h>
#include <ferry/plugin/upload.h>

FERRY_BEGIN_C

#define FERRY_RENDER_INTERFACE "render/1"

typedef struct ferry_plugin_sampler ferry_plugin_sampler;
typedef struct ferry_plugin_pipeline ferry_plugin_pipeline;

enum { FERRY_STAGE_VERTEX = 1, FERRY_STAGE_FRAGMENT = 2, FERRY_STAGE_COMPUTE = 4 };

typedef struct ferry_plugin_shader {
    uint32_t struct_size;
    uint32_t stage;
    const uint32_t* words;
    uint32_t word_count;
    uint32_t capability_count;
    const uint32_t* capabilities; /* The SPIR-V capabilities that it declares. */
    const char* entry;
    const char* name;
    uint32_t local_size[3]; /* Of a compute shader. */
    uint32_t reserved;
} ferry_plugin_shader;

typedef uint32_t ferry_slot_kind;
enum {
    FERRY_SLOT_UNIFORM_BUFFER = 0,
    FERRY_SLOT_STORAGE_BUFFER = 1,
    FERRY_SLOT_TEXTURE_AND_SAMPLER = 2,
    FERRY_SLOT_TEXTURE = 3,
    FERRY_SLOT_SAMPLER = 4,
    FERRY_SLOT_STORAGE_TEXTURE = 5
};

/* One binding that a pipeline's shaders use. */
typedef struct ferry_plugin_slot {
    uint32_t struct_size;
    uint32_t set;
    uint32_t binding;
    ferry_slot_kind kind;
    uint32_t stages;
    ferry_bool writes;
} ferry_plugin_slot;

typedef struct ferry_plugin_pipeline_desc {
    uint32_t struct_size;
    uint32_t shader_count;
    const ferry_plugin_shader* shaders;
    const ferry_plugin_slot* slots; /* Sorted by set, then binding. */
    uint32_t slot_count;
    uint32_t push_constant_size;
    const ferry_graphics_pipeline_desc* graphics; /* NULL for compute. It has a layout for every slot in use. */
    const char* name;
} ferry_plugin_pipeline_desc;

/* What is bound to a slot, or a vertex, index or indirect buffer. */
typedef struct ferry_plugin_binding {
    uint32_t struct_size;
    uint32_t mip;
    ferry_plugin_buffer* buffer;
    uint64_t offset;
    uint64_t size;
    ferry_plugin_texture* texture;
    ferry_plugin_sampler* sampler;
    /* With `mip`, the part of the texture that the shader sees. These are set only if the plugin has the `parts`
     * interface. While they are zero, a storage texture is one mip of all layers, and a sampled one is whole. */
    uint32_t mips;
    uint32_t layer;
    uint32_t layers;
    uint32_t reserved;
} ferry_plugin_binding;

typedef struct ferry_plugin_attachment {
    uint32_t struct_size;
    const ferry_attachment* desc; /* Ignore its handles. */
    ferry_plugin_texture* texture;
    ferry_plugin_texture* resolve;
} ferry_plugin_attachment;

typedef struct ferry_plugin_pass {
    uint32_t struct_size;
    uint32_t width;
    uint32_t height;
    uint32_t color_count;
    const ferry_plugin_attachment* colors;
    const ferry_plugin_attachment* depth;
} ferry_plugin_pass;

/* A draw or a dispatch. */
typedef struct ferry_plugin_work {
    uint32_t struct_size;
    uint32_t vertex_buffer_count;
    ferry_plugin_pipeline* pipeline;
    const ferry_plugin_binding* bindings; /* One for each of the pipeline's slots. */
    const void* push_constants;
    const ferry_plugin_binding* vertex_buffers; /* By slot; a slot that no attribute uses has no buffer. */
    const ferry_plugin_binding* index_buffer;   /* NULL unless the draw is indexed. */
    const ferry_plugin_binding* indirect;       /* NULL unless the arguments are there. */
    uint32_t indirect_count;
    ferry_index_type index_type;
    uint32_t count; /* Of vertices or indices. */
    uint32_t instance_count;
    uint32_t first;
    int32_t vertex_offset;
    uint32_t first_instance;
    uint32_t groups[3];
    float viewport[4]; /* x, y, width, height */
    uint32_t scissor[4];
    uint32_t stencil_reference;
    uint32_t reserved;
} ferry_plugin_work;

typedef uint32_t ferry_command_type;
enum {                                  /* ferry_plugin_command.data is: */
       FERRY_COMMAND_BEGIN_PASS = 0,    /* a ferry_plugin_pass */
       FERRY_COMMAND_END_PASS = 1,      /* NULL */
       FERRY_COMMAND_DRAW = 2,          /* a ferry_plugin_work */
       FERRY_COMMAND_DISPATCH = 3,      /* a ferry_plugin_work */
       FERRY_COMMAND_COPY = 4,          /* a ferry_plugin_copy */
       FERRY_COMMAND_GENERATE_MIPS = 5, /* a ferry_plugin_binding with the texture */
       FERRY_COMMAND_PUSH_LABEL = 6,    /* a string */
       FERRY_COMMAND_POP_LABEL = 7      /* NULL */
};

typedef struct ferry_plugin_command {
    uint32_t struct_size;
    ferry_command_type type;
    const void* data;
} ferry_plugin_command;

typedef struct ferry_render_interface {
    uint32_t struct_size;
    /* Unfinished work may still use what is destroyed. */
    ferry_result (*sampler_create)(ferry_plugin_device* device, const ferry_sampler_desc* desc,
                                   ferry_plugin_sampler** sampler);
    void (*sampler_destroy)(ferry_plugin_device* device, ferry_plugin_sampler* sampler);
    ferry_result (*pipeline_create)(ferry_plugin_device* device, const ferry_plugin_pipeline_desc* desc,
                                    ferry_plugin_pipeline** pipeline);
    void (*pipeline_destroy)(ferry_plugin_device* device, ferry_plugin_pipeline* pipeline);
    /* Sends the list to the GPU, after all earlier work on the resources that it uses. `count` may be zero. */
    ferry_result (*submit)(ferry_plugin_device* device, const char* name, const ferry_plugin_command* commands,
                           uint32_t count, ferry_plugin_fence* fence);
    /* Calls `write` once with the whole cache. The host adds a checksum and the backend's name. */
    ferry_result (*cache_save)(ferry_plugin_device* device,
                               void (*write)(void* context, const void* data, uint64_t size), void* context);
    /* The bytes are as some version of this plugin saved them. Return FERRY_ERROR_BAD_DATA if they are stale. */
    ferry_result (*cache_load)(ferry_plugin_device* device, const void* data, uint64_t size);
} ferry_render_interface;

FERRY_END_C

#endif
