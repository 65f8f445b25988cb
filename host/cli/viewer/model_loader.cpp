#include "viewer/model_loader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "files/image.hpp"
#include "files/signatures.hpp"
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

cli::Image decode_texture(std::span<const std::byte> encoded, const cli::ImageLimits& limits) {
    cli::ImageShape shape = cli::measure_image(encoded, limits);
    shape.channel = cli::Channel::unorm8;
    return cli::decode_image(encoded, shape);
}

/// The images share half of the adapter's budget, which leaves room for their mips.
cli::ImageLimits model_image_limits(const Device& device) {
    const ferry_adapter_info adapter = device.adapter();
    const std::uint64_t bytes = (adapter.local_budget + adapter.system_budget) / 2;
    return {device.info().max_texture_size_2d, bytes > 0 ? bytes : UINT64_MAX}; // Zero if the backend does not know.
}

} // namespace

ModelLoader::ModelLoader(const Device& device, std::string path)
    : device_(device), path_(std::move(path)), limits_(model_image_limits(device)) {
    start([this](const std::stop_token& stop) { load(stop); });
}

void ModelLoader::start(std::function<void(const std::stop_token&)> work) {
    wait();
    busy_ = true;
    thread_ = std::jthread([this, work = std::move(work)](const std::stop_token& stop) {
        try {
            work(stop);
        } catch (const std::exception& error) {
            const std::lock_guard lock(mutex_);
            failure_ = std::make_exception_ptr(ModelError(fmt::format("cannot show {}: {}", path_, error.what())));
        }
        busy_ = false;
    });
}

ModelLoader::Delivery ModelLoader::take() {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    return std::exchange(delivery_, {});
}

void ModelLoader::wait() {
    if (thread_.joinable()) thread_.join();
}

void ModelLoader::fall_back(std::size_t texture, const std::string& reason) {
    start([this, texture, reason](const std::stop_token& stop) {
        limits_.bytes += std::exchange(wanted_[texture].charge, 0);
        give_up_source(texture, reason);
        create_textures(texture, texture + 1, stop);
    });
}

void ModelLoader::load(const std::stop_token& stop) {
    Model model = read_gltf_model(path_);
    if (model.layout.instances.empty()) cli::complain(path_ + " has nothing to draw");
    {
        const std::lock_guard lock(mutex_);
        delivery_.layout = std::move(model.layout);
    }
    create_buffers(model.blocks, stop);
    for (TextureSources& sources : model.textures) wanted_.push_back({std::move(sources)});
    create_textures(0, wanted_.size(), stop);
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

void ModelLoader::create_textures(std::size_t next, std::size_t end, const std::stop_token& stop) {
    while (next < end && !stop.stop_requested()) {
        std::vector<std::pair<std::size_t, cli::Image>> decoded;
        std::vector<ferry_texture_desc> descs;
        for (std::uint64_t bytes = 0; next < end && bytes < batch_bytes; ++next) {
            const std::optional<cli::Image> image = use_best_source(next);
            if (!image) continue;
            decoded.emplace_back(next, *image);
            descs.push_back(StreamedTexture::describe(image->shape, "base colour"));
            bytes += image->shape.bytes();
        }
        if (descs.empty()) continue;
        Batch batch = Batch::create(device_, {}, descs);
        for (std::size_t i = 0; i < decoded.size(); ++i) {
            deliver(decoded[i].first,
                    ModelTexture(StreamedTexture(device_, std::move(batch.textures[i]), decoded[i].second)));
        }
    }
}

std::optional<cli::Image> ModelLoader::use_best_source(std::size_t texture) {
    Wanted& wanted = wanted_[texture];
    while (wanted.current < wanted.sources.size()) {
        try {
            // Taking the bytes frees them as soon as they have been used.
            EncodedImage& source = wanted.sources[wanted.current];
            const EncodedImage image{.bytes = std::move(source.bytes)};
            if (!image.bytes) throw cli::ImageError(source.failure);
            if (image.bytes->empty()) throw cli::ImageError("it is empty");
            if (cli::is_texture_file(cli::head_of(*image.bytes))) {
                ModelTexture loading(device_, image, limits_.bytes);
                wanted.charge = loading.loaded_bytes();
                limits_.bytes -= wanted.charge;
                deliver(texture, std::move(loading));
                return std::nullopt;
            }
            cli::Image decoded = decode_texture(*image.bytes, limits_);
            limits_.bytes -= decoded.shape.bytes();
            wanted = {};
            return decoded;
        } catch (const cli::ImageError& error) {
            give_up_source(texture, error.what());
        }
    }
    const std::lock_guard lock(mutex_);
    delivery_.problems.push_back(fmt::format("{}: {}", path_, wanted.failures));
    return std::nullopt;
}

void ModelLoader::give_up_source(std::size_t texture, const std::string& reason) {
    Wanted& wanted = wanted_[texture];
    const std::string& label = wanted.sources[wanted.current++].label;
    wanted.failures += wanted.failures.empty() ? fmt::format("{} is left out: {}", label, reason)
                                               : fmt::format("; so is {}: {}", label, reason);
}

void ModelLoader::deliver(std::size_t index, ModelTexture texture) {
    const std::lock_guard lock(mutex_);
    delivery_.textures.emplace_back(index, std::move(texture));
}

} // namespace ferry::viewer
