# libferry-assets through its public interface. The tests write every file that they read.
ferry_add_test_program(assets-tests
    SOURCES
        harness/faults.cpp harness/files.cpp harness/loading.cpp
        codec_test.cpp damage_test.cpp dds_test.cpp ktx1_test.cpp ktx2_test.cpp load_test.cpp mutation_test.cpp
        uncached_test.cpp
    LIBRARIES ferry::assets ferry-codec-libraries ferry-sim-control ${CMAKE_DL_LIBS})
ferry_embed_shaders(assets-tests harness/first_texel.comp)
target_include_directories(assets-tests PRIVATE .)
set_target_properties(assets-tests PROPERTIES UNITY_BUILD_BATCH_SIZE 0)

set(validated VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation)
ferry_add_test(assets COMMAND assets-tests --gtest_filter=-Mutation.*:Uncached.*:Mobile.* ENVIRONMENT ${validated})
ferry_add_test(assets.mutation COMMAND assets-tests --gtest_filter=Mutation.*)
ferry_add_test(assets.uncached COMMAND assets-tests --gtest_filter=Uncached.*)
ferry_add_test(assets.swiftshader COMMAND assets-tests --gtest_filter=Mobile.*
    ENVIRONMENT "VK_ICD_FILENAMES=${FERRY_SWIFTSHADER_ICD}")
ferry_add_test(assets.linkage
    COMMAND "${PROJECT_SOURCE_DIR}/tests/integration/check-linkage.sh" "${PROJECT_SOURCE_DIR}/host/assets/include/ferry"
            $<TARGET_FILE:ferry-assets>)
