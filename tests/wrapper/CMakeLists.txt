ferry_add_test_program(wrapper-tests SOURCES wrapper_test.cpp LIBRARIES ferry::ferry ferry-sim-control)
ferry_embed_shaders(wrapper-tests scale.comp)
ferry_add_test(wrapper COMMAND wrapper-tests ENVIRONMENT VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation)
