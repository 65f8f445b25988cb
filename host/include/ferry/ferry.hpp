// Ferry for C++20: owners for the handles of the C API, which documents what each call does.
//
//     const auto device = ferry::Device::create();
//     const auto mesh = ferry::Buffer::create(device, {.usage = FERRY_USAGE_VERTEX, .size = 4096, .name = "terrain"});
//     device.wait(mesh.write(0, ferry::bytes_of(vertices)));
//
//   - Descriptors are those of the C API. Leave `struct_size` out, in nested descriptors too.
//   - An owner destroys its object, moves, and converts to its C handle. It may outlive its device.
//   - A call that can time out returns false, or an empty owner, when it does. Every other result but FERRY_OK throws
//     ferry::Error.
#pragma once

#include <ferry/cpp/arena.hpp>
#include <ferry/cpp/core.hpp>
#include <ferry/cpp/device.hpp>
#include <ferry/cpp/render.hpp>
#include <ferry/cpp/resource.hpp>
