find_package(Boost 1.74 REQUIRED COMPONENTS filesystem)
find_package(TBB REQUIRED)
find_package(spdlog REQUIRED)

# Apart from the shared library, so that unit tests can reach what it hides.
add_library(ferry-host-objects OBJECT
    src/api/arenas.cpp
    src/api/commands.cpp
    src/api/devices.cpp
    src/api/library.cpp
    src/api/memory.cpp
    src/api/probe.cpp
    src/api/rendering.cpp
    src/api/streams.cpp
    src/api/uploads.cpp
    src/api/vulkan.cpp
    src/base/arguments.cpp
    src/base/crew.cpp
    src/base/error.cpp
    src/base/file_range.cpp
    src/base/handle.cpp
    src/base/guest.cpp
    src/base/hazard.cpp
    src/base/log.cpp
    src/base/parallel.cpp
    src/base/workers.cpp
    src/base/platform.cpp
    src/device/backend_device.cpp
    src/device/config.cpp
    src/device/device_handles.cpp
    src/device/device_request.cpp
    src/device/global_state.cpp
    src/module/backend_choice.cpp
    src/module/module.cpp
    src/module/module_registry.cpp
    src/module/overrides.cpp
    src/module/plugin_search.cpp
    src/render/binding_state.cpp
    src/render/cache_file.cpp
    src/render/command_list.cpp
    src/render/graphics_state.cpp
    src/render/list_pool.cpp
    src/render/list_storage.cpp
    src/render/pass.cpp
    src/render/pipeline.cpp
    src/render/spirv.cpp
    src/render/spirv_module.cpp
    src/upload/arena_page.cpp
    src/upload/arrivals.cpp
    src/upload/batch_creation.cpp
    src/upload/checked_copy.cpp
    src/upload/creation.cpp
    src/upload/feeding.cpp
    src/upload/foreign_use.cpp
    src/upload/formats.cpp
    src/upload/frame_arena.cpp
    src/upload/part.cpp
    src/upload/payload.cpp
    src/upload/reads.cpp
    src/upload/region.cpp
    src/upload/resources.cpp
    src/upload/stream.cpp
    src/upload/stream_queue.cpp
    src/upload/streamer.cpp
    src/upload/streamer_crew.cpp
    src/upload/wrapping.cpp
    src/upload/write_shortcut.cpp
    src/upload/writes.cpp
)
target_include_directories(ferry-host-objects PUBLIC src)
target_link_libraries(ferry-host-objects
                      PUBLIC ferry::abi Boost::filesystem TBB::tbb spdlog::spdlog Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(ferry-host-objects PROPERTIES UNITY_BUILD_BATCH_SIZE 0)

add_library(ferry-host SHARED)
add_library(ferry::ferry ALIAS ferry-host)
target_include_directories(ferry-host PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(ferry-host PUBLIC ferry::abi PRIVATE "$<BUILD_INTERFACE:ferry-host-objects>")
# nodelete: TBB's worker threads outlive any dlclose of libferry, and must not lose the code that they run.
target_link_options(ferry-host PRIVATE "-Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libferry.map" "-Wl,-z,nodelete")
set_target_properties(ferry-host PROPERTIES
    OUTPUT_NAME ferry
    EXPORT_NAME ferry
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}
    LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/libferry.map")
# Whoever links libferry will want backends to load.
add_dependencies(ferry-host ${FERRY_BACKENDS})

set_source_files_properties(src/base/parallel.cpp src/base/workers.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(FERRY_SANITIZE MATCHES thread)
    set_source_files_properties(src/base/parallel.cpp src/base/workers.cpp PROPERTIES
        COMPILE_OPTIONS -fno-sanitize=thread COMPILE_DEFINITIONS FERRY_THREAD_SANITIZER)
endif()

if(FERRY_INSTALL)
    install(TARGETS ferry-host EXPORT ferry-targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
    install(DIRECTORY include/ferry DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()
