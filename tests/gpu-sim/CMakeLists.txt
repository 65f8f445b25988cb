# gpu-sim: a Vulkan layer that makes the real driver behave like another adapter.
