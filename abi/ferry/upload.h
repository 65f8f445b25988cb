/* Writing, reading, copying and mapping.
 *
 * Results are as if every write, read, copy, commit and submitted command list ran in call order. The caller's memory
 * is free again when a call returns, unless it passed FERRY_BORROW.
 */
#ifndef FERRY_UPLOAD_H
#define FERRY_UPLOAD_H

#include <ferry/resource.h>

FERRY_BEGIN_C

/* Texels of one mip, and how they lie in the caller's memory or in a buffer. NULL means the whole first mip, tight.
 * In a compressed format the region starts on a block, and ends on one or at the mip's edge. */
typedef struct ferry_region {
    uint32_t struct_size;
    uint32_t mip;
    uint32_t layer;
    uint32_t layers; /* This and the three sizes default to all that is left. */
    uint32_t x;
    uint32_t y;
    uint32_t z;
    uint32_t width;
    uint32_t height;
    uint32_t depth;
    uint64_t row_pitch;   /* Bytes from row to row of blocks; tight by default. */
    uint64_t slice_pitch; /* Bytes from layer to layer, or slice to slice; rows times `row_pitch` by default. */
    ferry_bool stencil;   /* Of a depth-stencil texture, the stencil in place of the depth. */
    uint32_t reserved;
} ferry_region;

/* `flags`: FERRY_NO_WAIT, FERRY_BORROW, and for a texture the FERRY_DATA_* ones.
 * [any thread] [pulls] [waits only at the staging limit, for the oldest work] */
FERRY_API ferry_result ferry_buffer_write(ferry_device device, ferry_buffer buffer, uint64_t offset, const void* data,
                                          uint64_t size, uint32_t flags, ferry_fence* fence);
FERRY_API ferry_result ferry_texture_write(ferry_device device, ferry_texture texture, const ferry_region* region,
                                           const void* data, uint64_t size, uint32_t flags, ferry_fence* fence);

/* To read without waiting, copy into a FERRY_MEMORY_READBACK buffer and map it once the copy's fence is done.
 * [any thread] [pulls] [waits for the work on that part] */
FERRY_API ferry_result ferry_buffer_read(ferry_device device, ferry_buffer buffer, uint64_t offset, void* data,
                                         uint64_t size);
FERRY_API ferry_result ferry_texture_read(ferry_device device, ferry_texture texture, const ferry_region* region,
                                          void* data, uint64_t size);

/* Each side is a buffer or a texture, and the two must not overlap.
 *   buffer to buffer     `size` bytes; by default the rest of the source.
 *   buffer and texture   The texture's region gives the pitches, which are whole blocks and whole rows. The buffer's
 *                        offset is a multiple of the block's bytes, and of 4 for depth and stencil.
 *   texture to texture   One format and equal sizes; the destination's default to the source's. Both are 3D or neither.
 */
typedef struct ferry_copy_desc {
    uint32_t struct_size;
    ferry_buffer src_buffer;
    uint64_t src_offset;
    ferry_texture src_texture;
    const ferry_region* src_region;
    ferry_buffer dst_buffer;
    uint64_t dst_offset;
    ferry_texture dst_texture;
    const ferry_region* dst_region;
    uint64_t size;
} ferry_copy_desc;

/* [any thread] [pulls] */
FERRY_API ferry_result ferry_copy(ferry_device device, const ferry_copy_desc* desc, ferry_fence* fence);

enum { FERRY_MAP_READ = 1, FERRY_MAP_WRITE = 2 };

/* Maps a whole upload or read-back buffer. Until it is unmapped, nothing else may use it.
 * [any thread] [pulls] [waits for that buffer's work: its writers, and with FERRY_MAP_WRITE its readers too] */
FERRY_API ferry_result ferry_buffer_map(ferry_device device, ferry_buffer buffer, uint32_t access, uint64_t timeout_ns,
                                        void** data);
/* [any thread] [no wait] */
FERRY_API ferry_result ferry_buffer_unmap(ferry_device device, ferry_buffer buffer);

/* clang-format off */
typedef struct ferry_reservation { uint64_t id; } ferry_reservation;
/* clang-format on */

/* Hands out upload memory, aligned to 16 bytes, for a decoder to fill. Do not read it: it may be uncached. `size` is at
 * most the staging limit; `flags` may be FERRY_NO_WAIT. Returns FERRY_WOULD_BLOCK also when other open reservations
 * leave no room, since no wait could help; and for more than half the limit, when
 * later uploads keep the ring in use. [any thread] [waits only at the staging limit, for the oldest work] */
FERRY_API ferry_result ferry_reservation_create(ferry_device device, uint64_t size, uint32_t flags,
                                                ferry_reservation* reservation, void** data);

/* Writes the reserved bytes, taking its place in the order now, and ends the reservation. Commits may come in any
 * order. After an error the reservation is still open. Pitches are whole blocks and whole rows. [any thread] [pulls] */
FERRY_API ferry_result ferry_reservation_commit_buffer(ferry_device device, ferry_reservation reservation,
                                                       ferry_buffer buffer, uint64_t offset, ferry_fence* fence);
FERRY_API ferry_result ferry_reservation_commit_texture(ferry_device device, ferry_reservation reservation,
                                                        ferry_texture texture, const ferry_region* region,
                                                        ferry_fence* fence);

/* Ends a reservation without writing anything. [any thread] [no wait] */
FERRY_API ferry_result ferry_reservation_cancel(ferry_device device, ferry_reservation reservation);

FERRY_END_C

#endif
