#include "harness/loading.hpp"

#include <chrono>
#include <thread>

#include "first_texel.comp.h"

namespace assets_test {

ferry_load_desc Ending::watch(ferry_load_desc desc) {
    desc.user = this;
    desc.on_done = [](void* user, ferry_texture ended, ferry_result outcome) {
        auto& self = *static_cast<Ending*>(user);
        self.texture = ended;
        self.result = outcome;
        self.message = outcome == FERRY_OK ? "" : ferry_last_error();
        ++self.calls;
    };
    return desc;
}

void Ending::wait(const ferry::Device& device) const {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    while (calls == 0 && std::chrono::steady_clock::now() < deadline)
        std::this_thread::sleep_for(std::chrono::microseconds(100));
    EXPECT_NE(calls, 0) << "the load did not end by itself";
    device.wait_idle();
}

testing::AssertionResult mentions(const std::string& message, const std::string& part) {
    if (message.find(part) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "<" << part << "> is missing from <" << message << ">";
}

testing::AssertionResult refused(const Bytes& file, ferry_result code, const std::string& part) {
    return fails(code, part, [&] { ferry::inspect_texture_file(in_memory(file)); });
}

ferry::LoadedTexture Loading::load(const Bytes& file, const ferry_load_desc& desc) const {
    const auto to_the_end = [&](const ferry_texture_file& source) {
        Ending ending;
        ferry::LoadedTexture loaded = ferry::load_texture(device, source, ending.watch(desc));
        ending.wait(device);
        EXPECT_EQ(ending.calls, 1);
        EXPECT_EQ(ending.result, FERRY_OK) << ending.message;
        EXPECT_EQ(ending.texture.id, loaded.texture.handle().id);
        EXPECT_EQ(loaded.texture.arrived(), (1U << loaded.info.mips) - 1);
        return loaded;
    };
    const TemporaryFile on_disk(file);
    ferry::LoadedTexture loaded = to_the_end({.path = on_disk.path()});
    EXPECT_EQ(mips_of(loaded), mips_of(to_the_end(in_memory(file))));
    EXPECT_EQ(joined(mips_of(loaded)).size(), loaded.info.bytes);
    return loaded;
}

std::vector<Bytes> Loading::mips_of(const ferry::LoadedTexture& loaded) {
    const ferry_texture_file_info& info = loaded.info;
    const ferry_format_info format = ferry::query_format(info.format);
    std::vector<Bytes> mips;
    for (uint32_t mip = 0; mip < info.mips; ++mip) {
        const auto blocks = [&](uint32_t extent, uint32_t block) -> size_t {
            return (std::max(extent >> mip, 1U) + block - 1) / block;
        };
        Bytes& texels =
            mips.emplace_back(blocks(info.width, format.block_width) * blocks(info.height, format.block_height) *
                              blocks(info.depth, 1) * info.layers * format.block_bytes);
        loaded.texture.read({.mip = mip}, std::as_writable_bytes(std::span(texels)));
    }
    return mips;
}

Color Loading::sampled(const Bytes& file) const {
    const ferry::LoadedTexture loaded = load(file);
    const auto shader = ferry::Shader::create(device, {.code = first_texel_comp, .size = sizeof first_texel_comp});
    const auto pipeline = ferry::Pipeline::create_compute(device, {.shader = shader});
    const auto sampler = ferry::Sampler::create(device);
    const auto result = ferry::Buffer::create(device, {.usage = FERRY_USAGE_STORAGE, .size = sizeof(Color)});
    auto commands = ferry::Commands::begin(device);
    commands.set_pipeline(pipeline);
    commands.bind({.texture = loaded.texture, .sampler = sampler});
    commands.bind({.binding = 1, .buffer = result});
    commands.dispatch(1);
    commands.submit();
    Color color{};
    result.read(0, std::as_writable_bytes(std::span(color)));
    return color;
}

} // namespace assets_test
