#include "viewer/streamed_texture.hpp"

#include <string>

namespace ferry::viewer {
namespace {

/// Owned by the stream, whose callback runs exactly once and perhaps after the texture is gone.
struct Cargo {
    cli::Image image;
    std::shared_ptr<std::atomic<ferry_result>> outcome;
};

void unload_cargo(void* user, ferry_stream /*stream*/, ferry_result result) {
    const std::unique_ptr<Cargo> cargo(static_cast<Cargo*>(user));
    cargo->outcome->store(result);
}

} // namespace

ferry_texture_desc StreamedTexture::describe(const cli::ImageShape& shape, const char* name) {
    return {.usage = FERRY_USAGE_SAMPLED,
            .format = FERRY_FORMAT_RGBA8_SRGB,
            .width = shape.width,
            .height = shape.height,
            .mips = FERRY_ALL_MIPS,
            .name = name,
            .flags = FERRY_UNINITIALIZED};
}

StreamedTexture::StreamedTexture(const Device& device, Texture texture, const cli::Image& image)
    : texture_(std::move(texture)), outcome_(std::make_shared<std::atomic<ferry_result>>(FERRY_TIMEOUT)) {
    auto cargo = std::make_unique<Cargo>(Cargo{image, outcome_});
    const std::span<const std::byte> pixels = image.bytes();
    device.enqueue_stream({.priority = -static_cast<std::int32_t>(pixels.size() >> 10U),
                           .texture = texture_,
                           .data = pixels.data(),
                           .size = pixels.size(),
                           .on_done = unload_cargo,
                           .user = cargo.get()});
    [[maybe_unused]] const Cargo* const owned_by_the_stream = cargo.release();
}

void StreamedTexture::prepare(const Commands& commands) {
    if (ready_ || !outcome_) return;
    const ferry_result outcome = outcome_->load();
    if (outcome == FERRY_TIMEOUT) return;
    if (outcome != FERRY_OK)
        throw Error(outcome, std::string("a texture's stream ended: ") + ferry_result_name(outcome));
    commands.generate_mips(texture_);
    ready_ = true;
}

Texture create_stand_in(const Device& device) {
    const std::uint32_t white = 0xFFFFFFFF;
    return Texture::create(device, {.width = 1, .data = &white, .data_size = sizeof white, .name = "stand-in"});
}

} // namespace ferry::viewer
