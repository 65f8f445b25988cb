/* Command lists, of the optional `render` interface.
 *
 * Record a list on any thread, and submit it once. Barriers, layouts and waits for uploads are automatic. A command
 * that fails spoils its list: every later command and the submit fail with the same message, so checking the submit is
 * enough. The pipeline, bindings and push constants hold until they are replaced, across passes too.
 *
 * A list is ordered against other work by the parts that its draws, dispatches and copies use. Name the part in each
 * binding and range, and the rest of the resource can be streamed or written without disturbing the list.
 *
 * Every function here is [any thread]. ferry_commands_submit [pulls] and [submits], and the rest are [no wait].
 */
#ifndef FERRY_COMMANDS_H
#define FERRY_COMMANDS_H

#include <ferry/render.h>
#include <ferry/upload.h>

FERRY_BEGIN_C

/* clang-format off */
typedef struct ferry_commands { uint64_t id; } ferry_commands;
/* clang-format on */

typedef uint32_t ferry_load;
enum { FERRY_LOAD_KEEP = 0, FERRY_LOAD_CLEAR = 1, FERRY_LOAD_DISCARD = 2 };

typedef uint32_t ferry_store;
enum { FERRY_STORE_KEEP = 0, FERRY_STORE_DISCARD = 1 };

typedef struct ferry_attachment {
    uint32_t struct_size;
    ferry_load load;
    ferry_texture texture;
    uint32_t mip;
    uint32_t layer;
    ferry_texture resolve; /* Colour only: its first mip and layer receive the resolved samples. */
    ferry_store store;
    float clear_color[4];
    float clear_depth;
    uint32_t clear_stencil;
    uint32_t reserved;
} ferry_attachment;

/* The attachments have one size and one sample count. A pass starts with the whole of it as viewport and scissor. */
typedef struct ferry_pass_desc {
    uint32_t struct_size;
    uint32_t color_count;
    const ferry_attachment* colors;
    const ferry_attachment* depth;
} ferry_pass_desc;

/* A buffer range, or a texture, a sampler or both: whatever the shader declares there.
 *
 * The shader sees the named mips and layers as the whole texture, so `mip` is its level 0 and `layer` its layer 0.
 * Naming less than the whole needs the `parts` interface, except for the one mip of a storage texture. */
typedef struct ferry_binding {
    uint32_t struct_size;
    uint32_t set;
    uint32_t binding;
    uint32_t mip;
    ferry_buffer buffer;
    uint64_t offset;
    uint64_t size; /* The rest of the buffer by default, as far as the adapter can bind. */
    ferry_texture texture;
    ferry_sampler sampler;
    uint32_t mips; /* All that are left by default. A storage texture has one. */
    uint32_t layer;
    uint32_t layers; /* All that are left by default. Of a cube texture, whole cubes. */
    uint32_t reserved;
} ferry_binding;

typedef uint32_t ferry_index_type;
enum { FERRY_INDEX_UINT16 = 0, FERRY_INDEX_UINT32 = 1 };

/* The records that indirect commands read. */
typedef struct ferry_draw_args {
    uint32_t vertex_count, instance_count, first_vertex, first_instance;
} ferry_draw_args;
typedef struct ferry_draw_indexed_args {
    uint32_t index_count, instance_count, first_index;
    int32_t vertex_offset;
    uint32_t first_instance;
} ferry_draw_indexed_args;
typedef struct ferry_dispatch_args {
    uint32_t x, y, z;
} ferry_dispatch_args;

/* `name` may be NULL. */
FERRY_API ferry_result ferry_commands_begin(ferry_device device, const char* name, ferry_commands* commands);
/* The list takes its place in the order now. The handle is stale afterwards, whatever the result. */
FERRY_API ferry_result ferry_commands_submit(ferry_device device, ferry_commands commands, ferry_fence* fence);
FERRY_API ferry_result ferry_commands_discard(ferry_device device, ferry_commands commands);

FERRY_API ferry_result ferry_cmd_begin_pass(ferry_device device, ferry_commands commands, const ferry_pass_desc* desc);
FERRY_API ferry_result ferry_cmd_end_pass(ferry_device device, ferry_commands commands);

/* Anywhere. */
FERRY_API ferry_result ferry_cmd_set_pipeline(ferry_device device, ferry_commands commands, ferry_pipeline pipeline);
FERRY_API ferry_result ferry_cmd_bind(ferry_device device, ferry_commands commands, const ferry_binding* binding);
FERRY_API ferry_result ferry_cmd_set_vertex_buffer(ferry_device device, ferry_commands commands, uint32_t slot,
                                                   ferry_buffer buffer, uint64_t offset);
FERRY_API ferry_result ferry_cmd_set_index_buffer(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                                  uint64_t offset, ferry_index_type type);
/* As the two above, which use the rest of the buffer from `offset`, but for `size` bytes; zero means the rest. Vertices
 * and indices that an indexed or indirect draw fetches from outside the range have undefined values. */
FERRY_API ferry_result ferry_cmd_set_vertex_range(ferry_device device, ferry_commands commands, uint32_t slot,
                                                  ferry_buffer buffer, uint64_t offset, uint64_t size);
FERRY_API ferry_result ferry_cmd_set_index_range(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                                 uint64_t offset, uint64_t size, ferry_index_type type);
FERRY_API ferry_result ferry_cmd_push_constants(ferry_device device, ferry_commands commands, const void* data,
                                                uint32_t size);
FERRY_API ferry_result ferry_cmd_set_stencil_reference(ferry_device device, ferry_commands commands, uint32_t value);
FERRY_API ferry_result ferry_cmd_push_label(ferry_device device, ferry_commands commands, const char* label);
FERRY_API ferry_result ferry_cmd_pop_label(ferry_device device, ferry_commands commands);

/* Inside a pass. What a draw writes to a storage resource is visible from the end of the pass. */
FERRY_API ferry_result ferry_cmd_set_viewport(ferry_device device, ferry_commands commands, float x, float y,
                                              float width, float height);
FERRY_API ferry_result ferry_cmd_set_scissor(ferry_device device, ferry_commands commands, uint32_t x, uint32_t y,
                                             uint32_t width, uint32_t height);
FERRY_API ferry_result ferry_cmd_draw(ferry_device device, ferry_commands commands, uint32_t vertex_count,
                                      uint32_t instance_count, uint32_t first_vertex, uint32_t first_instance);
FERRY_API ferry_result ferry_cmd_draw_indexed(ferry_device device, ferry_commands commands, uint32_t index_count,
                                              uint32_t instance_count, uint32_t first_index, int32_t vertex_offset,
                                              uint32_t first_instance);
/* `count` tightly packed records. */
FERRY_API ferry_result ferry_cmd_draw_indirect(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                               uint64_t offset, uint32_t count);
FERRY_API ferry_result ferry_cmd_draw_indexed_indirect(ferry_device device, ferry_commands commands,
                                                       ferry_buffer buffer, uint64_t offset, uint32_t count);

/* Outside a pass. */
FERRY_API ferry_result ferry_cmd_dispatch(ferry_device device, ferry_commands commands, uint32_t x, uint32_t y,
                                          uint32_t z);
FERRY_API ferry_result ferry_cmd_dispatch_indirect(ferry_device device, ferry_commands commands, ferry_buffer buffer,
                                                   uint64_t offset);
FERRY_API ferry_result ferry_cmd_copy(ferry_device device, ferry_commands commands, const ferry_copy_desc* desc);
/* Fills every mip from the one above. The format must be one that can be a colour target. */
FERRY_API ferry_result ferry_cmd_generate_mips(ferry_device device, ferry_commands commands, ferry_texture texture);

FERRY_END_C

#endif
