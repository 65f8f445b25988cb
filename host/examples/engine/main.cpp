// An engine with its own Vulkan device, memory and frame loop, which streams through Ferry while it draws.
// Ferry comes in at three places: device.cpp adopts, world.cpp wraps and streams, and renderer.cpp submits.
//
//     engine [LAST_FRAME.ppm]
#include <fstream>
#include <iostream>

#include "renderer.hpp"
#include "world.hpp"

constexpr int idle_frames = 100;

static ferry_counters read_counters(const Device& device) {
    ferry_counters counters{FERRY_INIT(ferry_counters)};
    check_ferry(ferry_device_get_counters(device.ferry(), &counters));
    return counters;
}

static void write_ppm(const char* path, std::span<const uint32_t> pixels) {
    std::ofstream file(path, std::ios::binary);
    file << "P6\n" << target_side << ' ' << target_side << "\n255\n";
    for (const uint32_t& pixel : pixels) file.write(reinterpret_cast<const char*>(&pixel), 3);
    if (!file.flush()) fail("The picture could not be written.");
}

int main(int argc, char** argv) {
    Device device;
    Allocator allocator(device);
    World world(device, allocator);
    Renderer renderer(device, allocator);

    while (!world.loaded()) renderer.draw(world.update());
    const ferry_counters loaded = read_counters(device);
    for (int i = 0; i < idle_frames; ++i) renderer.draw(world.update());
    const ferry_counters end = read_counters(device);
    const std::span<const uint32_t> last_frame = renderer.finish();
    if (argc > 1) write_ppm(argv[1], last_frame);

    ferry_adapter_info adapter{FERRY_INIT(ferry_adapter_info)};
    check_ferry(ferry_device_get_adapter(device.ferry(), &adapter));
    std::cout << "adapter: " << adapter.name << '\n'
              << "backend: " << adapter.backend << '\n'
              << "frames: " << renderer.frames() << '\n'
              << "transfer submits: " << end.transfer_submits << '\n'
              << "bytes in place: " << end.bytes_in_place << '\n'
              << "submits in " << idle_frames << " idle frames: " << end.submits - loaded.submits << '\n'
              << "wrong pixels: " << renderer.wrong_pixels() << '\n';
    return renderer.wrong_pixels() == 0 ? 0 : 1;
}
