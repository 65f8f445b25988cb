#include <inttypes.h>

#include "example.h"

static uint64_t texel_block_bytes(const ferry_plugin_texture* texture, const ferry_region* region) {
    return region->stencil ? 1 : texture->format.block_bytes;
}

/* A texture has layers or slices but never both, so one of each pair is 0 or 1. */
static extent region_extent(const ferry_plugin_texture* texture, const ferry_region* region) {
    return (extent){divide_up(region->width, texture->format.block_width) * texel_block_bytes(texture, region),
                    divide_up(region->height, texture->format.block_height), (uint64_t)region->layers * region->depth};
}

static layout region_layout(const ferry_plugin_texture* texture, const ferry_region* region) {
    layout at = (region->stencil ? texture->stencil_mips : texture->mips)[region->mip];
    at.offset += (uint64_t)(region->layer + region->z) * at.slice_pitch +
                 region->y / texture->format.block_height * at.row_pitch +
                 region->x / texture->format.block_width * texel_block_bytes(texture, region);
    return at;
}

/* Rows that are on their way from the caller's memory into a block. */
typedef struct upload {
    const unsigned char* data;
    layout from;
    block* target;
    layout to;
    extent size;
} upload;

static uint64_t upload_bytes(const upload* piece) {
    return piece->size.row_bytes * piece->size.rows * piece->size.slices;
}

/* Needs the lock. */
static ferry_result stage(ferry_plugin_device* device, const upload* piece, ferry_plugin_fence* fence) {
    const layout tight = {0, piece->size.row_bytes, piece->size.row_bytes * piece->size.rows};
    job work = {.target = piece->target, .from = tight, .to = piece->to, .size = piece->size};
    ferry_result result = block_create(device, BLOCK_STAGING, upload_bytes(piece), "", &work.source);
    if (result != FERRY_OK) return result;
    copy_rows(work.source->bytes, tight, piece->data, piece->from, piece->size);
    result = queue_push(device, work, fence);
    block_release(device, work.source);
    return result;
}

/* The heart of a backend. A write goes in place if no unfinished job uses its target, and is staged behind those jobs
 * otherwise. It waits only when staging is full, and then for the oldest job alone. */
static ferry_result write_piece(ferry_plugin_device* device, const upload* piece, uint32_t flags,
                                ferry_plugin_fence* fence) {
    const uint64_t size = upload_bytes(piece);
    /* Large writes leave some staging free, so that they cannot starve small ones. */
    const uint64_t headroom = device->staging_limit / 8;
    const uint64_t limit = device->staging_limit - (size > headroom / 2 ? headroom : 0);

    pthread_mutex_lock(&device->mutex);
    ferry_result result = device_status(device);
    while (result == FERRY_OK) {
        if (piece->target->last_use <= device->finished) {
            copy_rows(piece->target->bytes, piece->to, piece->data, piece->from, piece->size);
            device->counters.bytes_in_place += size;
            *fence = 0;
            break;
        }
        if (device->counters.staging_bytes + size <= limit) {
            result = stage(device, piece, fence);
            break;
        }
        result = (flags & FERRY_NO_WAIT) ? fail(FERRY_WOULD_BLOCK, "staging has no room for %" PRIu64 " bytes", size)
                                         : queue_wait(device, device->finished + 1, FERRY_FOREVER);
    }
    pthread_mutex_unlock(&device->mutex);
    return result;
}

static uint64_t smaller(uint64_t left, uint64_t right) {
    return left < right ? left : right;
}

/* Splits a write into pieces that fit in staging. Jobs run in order, so the last piece's fence covers them all. */
static ferry_result write_rows(ferry_plugin_device* device, const upload* whole, uint32_t flags,
                               ferry_plugin_fence* fence) {
    /* A write that must not wait is done whole or not at all. */
    if (flags & FERRY_NO_WAIT) return write_piece(device, whole, flags, fence);

    const uint64_t piece_bytes = smaller(device->staging_limit / 4, UINT64_C(1) << 20U);
    const extent size = whole->size;
    const uint64_t rows_at_once = divide_up(piece_bytes, size.row_bytes);
    for (uint64_t slice = 0; slice < size.slices; ++slice) {
        for (uint64_t row = 0; row < size.rows; row += rows_at_once) {
            for (uint64_t byte = 0; byte < size.row_bytes; byte += piece_bytes) {
                upload piece = *whole;
                piece.from.offset += slice * piece.from.slice_pitch + row * piece.from.row_pitch + byte;
                piece.to.offset += slice * piece.to.slice_pitch + row * piece.to.row_pitch + byte;
                piece.size =
                    (extent){smaller(piece_bytes, size.row_bytes - byte), smaller(rows_at_once, size.rows - row), 1};
                const ferry_result result = write_piece(device, &piece, flags, fence);
                if (result != FERRY_OK) return result;
            }
        }
    }
    return FERRY_OK;
}

ferry_result buffer_write(ferry_plugin_device* device, ferry_plugin_buffer* buffer, uint64_t offset, const void* data,
                          uint64_t size, uint32_t flags, ferry_plugin_fence* fence) {
    const upload whole = {.data = data, .target = buffer->memory, .to = {.offset = offset}, .size = {size, 1, 1}};
    return write_rows(device, &whole, flags, fence);
}

ferry_result texture_write(ferry_plugin_device* device, ferry_plugin_texture* texture, const ferry_region* region,
                           const void* data, uint32_t flags, ferry_plugin_fence* fence) {
    const upload whole = {.data = data,
                          .from = {0, region->row_pitch, region->slice_pitch},
                          .target = texture->memory,
                          .to = region_layout(texture, region),
                          .size = region_extent(texture, region)};
    return write_rows(device, &whole, flags, fence);
}

ferry_result copy(ferry_plugin_device* device, const ferry_plugin_copy* desc, ferry_plugin_fence* fence) {
    /* With a texture on either side, its region gives the extent, and the pitches of a buffer on the other. */
    const ferry_plugin_texture* texture = desc->src_texture ? desc->src_texture : desc->dst_texture;
    const ferry_region* region = desc->src_texture ? desc->src_region : desc->dst_region;
    const uint64_t row_pitch = texture ? region->row_pitch : 0;
    const uint64_t slice_pitch = texture ? region->slice_pitch : 0;
    const job work = {
        .source = desc->src_texture ? desc->src_texture->memory : desc->src_buffer->memory,
        .target = desc->dst_texture ? desc->dst_texture->memory : desc->dst_buffer->memory,
        .from = desc->src_texture ? region_layout(desc->src_texture, desc->src_region)
                                  : (layout){desc->src_offset, row_pitch, slice_pitch},
        .to = desc->dst_texture ? region_layout(desc->dst_texture, desc->dst_region)
                                : (layout){desc->dst_offset, row_pitch, slice_pitch},
        .size = texture ? region_extent(texture, region) : (extent){desc->size, 1, 1},
    };
    pthread_mutex_lock(&device->mutex);
    const ferry_result result = queue_push(device, work, fence);
    pthread_mutex_unlock(&device->mutex);
    return result;
}
