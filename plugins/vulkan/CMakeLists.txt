# The mechanism that the three Vulkan backends share.
add_library(ferry-vulkan STATIC
    driver/adapter.cpp
    driver/context.cpp
    driver/features.cpp
    driver/formats.cpp
    driver/functions.cpp
    driver/instance.cpp
    driver/native_bits.cpp
    error.cpp platform.cpp
    memory/block_pool.cpp
    memory/byte_copy.cpp
    memory/heaps.cpp
    memory/range_allocator.cpp
    memory/slab_pool.cpp
    memory/staging_ring.cpp
    policy/architecture.cpp
    policy/route.cpp
    policy/texture_pieces.cpp
    policy/use_map.cpp
    policy/write_merger.cpp
    queue/breadcrumb_trail.cpp
    queue/command_buffer.cpp
    queue/foreign_submits.cpp
    queue/lane.cpp
    queue/outbox.cpp
    queue/ownership.cpp
    queue/resources.cpp
    queue/scheduler.cpp
    queue/sharing.cpp
    queue/transfer_batch.cpp
    render/descriptor_arena.cpp
    render/graphics_state.cpp
    render/hazard_tracker.cpp
    render/list_encoder.cpp
    render/pipeline.cpp
    render/pipeline_cache.cpp
    render/recorder.cpp
    render/surface.cpp
    render/swapchain.cpp
    tables/fence_table.cpp
    tables/memory_table.cpp
    tables/plugin_table.cpp
    tables/render_table.cpp
    tables/submit_slots.cpp
    tables/upload_table.cpp
    tables/vulkan_table.cpp
    upload/buffer_making.cpp
    upload/in_place.cpp
    upload/lane_choice.cpp
    upload/memory_keeper.cpp
    upload/stager.cpp
    upload/texture_making.cpp
    upload/transfers.cpp
    upload/wrapping.cpp
)
target_include_directories(ferry-vulkan PUBLIC .)
target_link_libraries(ferry-vulkan PUBLIC ferry::abi Vulkan::Vulkan PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
# Every jump counts in a 64-byte write.
target_compile_options(ferry-vulkan PRIVATE -fno-plt)
# One translation unit lets the compiler inline a small write from the table down to the memcpy.
set_target_properties(ferry-vulkan PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
