# Policy and parsing, tested without a device.
find_package(rapidcheck REQUIRED)

ferry_add_test_program(plugin-unit-tests
    SOURCES aging_test.cpp memory_policy_test.cpp pacer_test.cpp part_tracking_test.cpp
            range_allocator_test.cpp texture_pieces_test.cpp write_merger_test.cpp
    LIBRARIES ferry-vulkan rapidcheck)
ferry_add_test(unit/plugins COMMAND plugin-unit-tests)

ferry_add_test_program(host-unit-tests SOURCES spirv_test.cpp stored_formats_test.cpp LIBRARIES ferry-host-objects)
ferry_embed_shaders(host-unit-tests shaders/reflected.frag)
ferry_add_test(unit/host COMMAND host-unit-tests)
