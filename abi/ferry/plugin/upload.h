/* The required `upload` interface. Results must be as if every call ran in call order.
 *
 * The host builds the rest of the application API from these:
 *   creation with data   create with FERRY_UNINITIALIZED, then write
 *   a read               map in place if you allow it; else copy to a read-back buffer and map that
 *   a commit             copy from the reservation, then destroy it
 *   a borrowed write     import, copy, destroy; or a plain write if you refuse the import
 *   the arena            upload buffers that are mapped for the length of a frame
 */
#ifndef FERRY_PLUGIN_UPLOAD_H
#define FERRY_PLUGIN_UPLOAD_H

#include <ferry/plugin/entry.h>
#include <ferry/upload.h>

FERRY_BEGIN_C

#define FERRY_UPLOAD_INTERFACE "upload/1"

/* Each side is a buffer or a texture. Regions are complete; with a buffer, the texture's region has the pitches. */
typedef struct ferry_plugin_copy {
    uint32_t struct_size;
    ferry_plugin_buffer* src_buffer;
    uint64_t src_offset;
    ferry_plugin_texture* src_texture;
    const ferry_region* src_region;
    ferry_plugin_buffer* dst_buffer;
    uint64_t dst_offset;
    ferry_plugin_texture* dst_texture;
    const ferry_region* dst_region;
    uint64_t size; /* From the first byte to the last that the copy touches in a buffer. */
} ferry_plugin_copy;

/* The bytes of a write that the host has yet to read, decode or convert. */
typedef struct ferry_plugin_source {
    uint32_t struct_size;
    /* Puts `size` of them, from `offset` on, at `to`. Say whether that memory is cached. It may wait for a disk, so
     * hold no lock, and ask for pieces that are as large as you can. If it fails, return its result with no message. */
    ferry_result (*fill)(void* context, uint64_t offset, void* to, uint64_t size, ferry_bool cached);
    void* context;
} ferry_plugin_source;

typedef struct ferry_upload_interface {
    uint32_t struct_size;

    /* `data` is NULL and `name` is not. Without FERRY_UNINITIALIZED, the resource reads as zeros. Any other flag
     * belongs to the `memory` interface. */
    ferry_result (*buffer_create)(ferry_plugin_device* device, const ferry_buffer_desc* desc,
                                  ferry_plugin_buffer** buffer, ferry_plugin_fence* fence);
    /* Unfinished work may still use it: recycle its memory after that work. */
    void (*buffer_destroy)(ferry_plugin_device* device, ferry_plugin_buffer* buffer);
    /* `size` is not zero. The flags are FERRY_NO_WAIT and those of the `parts` interface. May wait for the oldest work
     * at the staging limit. With FERRY_NO_WAIT, this is the one slot that may run while its thread can be cancelled. */
    ferry_result (*buffer_write)(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset,
                                 const void* data, uint64_t size, uint32_t flags, ferry_plugin_fence* fence);
    /* Waits for the buffer's writers, and with FERRY_MAP_WRITE for its readers, then gives the address of `offset`.
     * Must work for read-back buffers, and for writing upload buffers. Those are coherent, keep their address, and may
     * be read by the GPU while mapped. Any other buffer is mapped only for reading, perhaps by several threads at once:
     * return FERRY_ERROR_UNSUPPORTED, with no wait and no message, unless it lies in cached memory. */
    ferry_result (*buffer_map)(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, uint64_t size,
                               uint32_t access, uint64_t timeout_ns, void** data);
    /* Has the arguments of the map that it ends. */
    ferry_result (*buffer_unmap)(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset,
                                 uint64_t size, uint32_t access);
    /* A buffer in staging memory, which is filled through `data` and then only copied from. Waits as buffer_write does.
     */
    ferry_result (*reserve)(ferry_plugin_device* device, uint64_t size, uint32_t flags, ferry_plugin_buffer** buffer,
                            void** data);

    /* Fills in what the adapter allows. The host has filled in the block and the name. */
    void (*query_format)(ferry_plugin_device* device, ferry_format format, ferry_format_info* info);
    /* As for buffers; `format` describes desc->format. The flags may also have FERRY_NO_WAIT. */
    ferry_result (*texture_create)(ferry_plugin_device* device, const ferry_texture_desc* desc,
                                   const ferry_format_info* format, ferry_plugin_texture** texture,
                                   ferry_plugin_fence* fence);
    void (*texture_destroy)(ferry_plugin_device* device, ferry_plugin_texture* texture);
    /* The pitches may be any number of bytes, and `data` may have any alignment. */
    ferry_result (*texture_write)(ferry_plugin_device* device, ferry_plugin_texture* texture,
                                  const ferry_region* region, const void* data, uint32_t flags,
                                  ferry_plugin_fence* fence);

    ferry_result (*copy)(ferry_plugin_device* device, const ferry_plugin_copy* copy, ferry_plugin_fence* fence);

    /* Optional. Frees idle staging memory and empty blocks. */
    void (*trim)(ferry_plugin_device* device);
    /* Optional. A read-only buffer over desc->data. The flag is FERRY_IMPORT, or FERRY_BORROW for a buffer that is
     * only copied from. Return FERRY_ERROR_UNSUPPORTED, with no message, to have the host copy instead. */
    ferry_result (*buffer_import)(ferry_plugin_device* device, const ferry_buffer_desc* desc,
                                  ferry_plugin_buffer** buffer);
    /* Optional, and together. As buffer_write and texture_write, but `source` fills the resource or your staging memory
     * itself, on the calling thread. A texture's region is tightly packed. Without these two, the host fills a
     * reservation. */
    ferry_result (*buffer_fill)(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset,
                                const ferry_plugin_source* source, uint64_t size, uint32_t flags,
                                ferry_plugin_fence* fence);
    ferry_result (*texture_fill)(ferry_plugin_device* device, ferry_plugin_texture* texture, const ferry_region* region,
                                 const ferry_plugin_source* source, uint32_t flags, ferry_plugin_fence* fence);
} ferry_upload_interface;

FERRY_END_C

#endif
