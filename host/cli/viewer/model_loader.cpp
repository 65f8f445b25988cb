#include "viewer/model_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "files/image.hpp"
#include "files/text.hpp"

namespace ferry::viewer {
namespace {

/// A batch ends when it reaches this size, so that a large model appears piece by piece.
constexpr std::uint64_t batch_bytes = std::uint64_t{4} << 20U;

ferry_buffer_desc describe_block(const Block& block) {
    const bool vertices = !block.vertices.empty();
    const std::span<const std::byte> bytes = vertices ? bytes_of(block.vertices) : bytes_of(block.indices);
    return {.usage = vertices ? FERRY_USAGE_VERTEX : FERRY_USAGE_INDEX,
            .size = bytes.size(),
            .data = bytes.data(),
            .name = vertices ? "model vertices" : "model indices"};
}

cli::Image decode_texture(const EncodedImage& encoded, const cli::ImageLimits& limits) {
    if (encoded.bytes.empty()) throw cli::ImageError("its file is missing, empty or unreadable");
    cli::ImageShape shape = cli::measure_image(encoded.bytes, limits);
    shape.channel = cli::Channel::unorm8;
    return cli::decode_image(encoded.bytes, shape);
}

} // namespace

ModelLoader::ModelLoader(const Device& device, std::string path)
    : device_(device), path_(std::move(path)), thread_([this](const std::stop_token& stop) {
          try {
              load(stop);
          } catch (const std::exception& error) {
              const std::lock_guard lock(mutex_);
              failure_ = std::make_exception_ptr(ModelError(fmt::format("cannot show {}: {}", path_, error.what())));
          }
      }) {}

ModelLoader::Delivery ModelLoader::take() {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    return std::exchange(delivery_, {});
}

void ModelLoader::wait() {
    if (thread_.joinable()) thread_.join();
}

void ModelLoader::load(const std::stop_token& stop) {
    Model model = read_gltf_model(path_);
    if (model.layout.instances.empty()) cli::complain(path_ + " has nothing to draw");
    {
        const std::lock_guard lock(mutex_);
        delivery_.layout = std::move(model.layout);
    }
    create_buffers(model.blocks, stop);
    create_textures(model.images, stop);
}

void ModelLoader::create_buffers(std::vector<Block>& blocks, const std::stop_token& stop) {
    for (auto next = blocks.begin(); next != blocks.end() && !stop.stop_requested();) {
        const auto first = next;
        std::vector<ferry_buffer_desc> descs;
        for (std::uint64_t bytes = 0; next != blocks.end() && bytes < batch_bytes; ++next) {
            bytes += descs.emplace_back(describe_block(*next)).size;
        }
        Batch batch = Batch::create(device_, descs);
        std::for_each(first, next, [](Block& block) { block = Block(); });
        const std::lock_guard lock(mutex_);
        std::move(batch.buffers.begin(), batch.buffers.end(), std::back_inserter(delivery_.buffers));
    }
}

void ModelLoader::create_textures(const std::vector<EncodedImage>& images, const std::stop_token& stop) {
    // The images share half of the adapter's budget, which leaves room for their mips.
    const ferry_adapter_info adapter = device_.adapter();
    cli::ImageLimits limits{device_.info().max_texture_size_2d, (adapter.local_budget + adapter.system_budget) / 2};
    if (limits.bytes == 0) limits.bytes = UINT64_MAX; // The backend does not know.

    for (std::size_t next = 0; next < images.size() && !stop.stop_requested();) {
        std::vector<std::pair<std::size_t, cli::Image>> decoded;
        std::vector<ferry_texture_desc> descs;
        for (std::uint64_t bytes = 0; next < images.size() && bytes < batch_bytes; ++next) {
            try {
                const cli::ImageShape shape =
                    decoded.emplace_back(next, decode_texture(images[next], limits)).second.shape;
                descs.push_back(StreamedTexture::describe(shape, "base colour"));
                bytes += shape.bytes();
                limits.bytes -= shape.bytes();
            } catch (const cli::ImageError& error) {
                const std::lock_guard lock(mutex_);
                delivery_.problems.push_back(
                    fmt::format("{}: {} is left out: {}", path_, images[next].label, error.what()));
            }
        }
        if (descs.empty()) continue;
        Batch batch = Batch::create(device_, {}, descs);
        for (std::size_t i = 0; i < decoded.size(); ++i) {
            StreamedTexture texture(device_, std::move(batch.textures[i]), decoded[i].second);
            const std::lock_guard lock(mutex_);
            delivery_.textures.emplace_back(decoded[i].first, std::move(texture));
        }
    }
}

} // namespace ferry::viewer
