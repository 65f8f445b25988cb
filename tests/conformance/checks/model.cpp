// Seeded random work against a plain in-memory model.
#include <random>

#include "checks/catalogue.hpp"
#include "harness/texture.hpp"

namespace ferry::conformance {
namespace {

class ModelRun {
public:
    ModelRun(const Gpu& gpu, unsigned seed) : gpu_(gpu), seed_(seed), random_(seed) {
        for (Mirror& buffer : buffers_) recreate(buffer);
        for (int index = 0; index < 2; ++index) textures_.emplace_back(gpu, texture_shape, random_());
    }

    void run(unsigned steps) {
        for (step_ = 0; step_ < steps; ++step_) take_step();
        for (const Mirror& buffer : buffers_) gpu_.expect_holds(buffer.handle, buffer.bytes, where());
        for (const MirroredTexture& texture : textures_) texture.verify(where());
    }

private:
    static constexpr Shape texture_shape{FERRY_FORMAT_RGBA8_UNORM, 150, 120, 2, 2, FERRY_TEXTURE_2D_ARRAY};

    struct Mirror {
        ferry_buffer handle{};
        Bytes bytes;
    };

    // Not a standard distribution, whose numbers differ from library to library.
    std::uint32_t below(std::uint64_t bound) { return static_cast<std::uint32_t>(random_() % bound); }
    /// From 1 to `most`, and small half the time.
    std::uint32_t size_up_to(std::uint64_t most) { return 1 + below(below(2) == 0 && most > 200 ? 200 : most); }
    std::string where() const { return cat("a resource at step ", step_, " of seed ", seed_); }

    void recreate(Mirror& buffer) {
        gpu_.destroy(buffer.handle);
        const std::uint32_t size = size_up_to(600 * kib);
        const ferry_memory memory = memory_kinds.at(below(3));
        const bool with_data = below(2) == 0;
        buffer.bytes = with_data ? noise(size, random_()) : Bytes(size);
        buffer.handle = with_data ? gpu_.buffer(buffer.bytes, memory) : gpu_.zeros(size, memory);
    }

    Box any_box(const MirroredTexture& texture) {
        const Box mip = texture.whole(below(2));
        Box box{1 + below(mip.width), 1 + below(mip.height), 0, 0, mip.mip, below(2)};
        box.x = below(mip.width - box.width + 1);
        box.y = below(mip.height - box.height + 1);
        return box;
    }

    void take_step() {
        const std::uint32_t chosen = below(buffers_.size());
        Mirror& buffer = buffers_.at(chosen);
        const Mirror& other = buffers_.at((chosen + 1 + below(buffers_.size() - 1)) % buffers_.size());
        const std::uint32_t size = size_up_to(buffer.bytes.size());
        const std::uint32_t offset = below(buffer.bytes.size() - size + 1);
        const std::uint32_t side = below(2);
        MirroredTexture& texture = textures_[side];
        const Box box = any_box(texture);

        const std::uint32_t action = below(16);
        if (action < 5) {
            const Bytes data = noise(size, random_());
            gpu_.write(buffer.handle, offset, data);
            overwrite(buffer.bytes, offset, data);
        } else if (action < 8) {
            const std::uint64_t length = std::min<std::uint64_t>(size, other.bytes.size());
            const std::uint32_t from = below(other.bytes.size() - length + 1);
            gpu_.copy(other.handle, buffer.handle, from, offset, length);
            overwrite(buffer.bytes, offset, slice(other.bytes, from, length));
        } else if (action < 10) {
            const Padding padding{.row = below(3)};
            texture.write(box, random_(), padding);
        } else if (action == 10) {
            texture.copy_from(textures_[1 - side], box, {box.width, box.height});
        } else if (action == 11) {
            expect_bytes(gpu_.read(buffer.handle, offset, size), slice(buffer.bytes, offset, size), where());
        } else if (action == 12) {
            texture.verify(box, {}, where());
        } else if (action == 13) {
            gpu_.flush();
        } else {
            recreate(buffer);
        }
    }

    const Gpu& gpu_;
    unsigned seed_;
    unsigned step_ = 0;
    std::mt19937 random_;
    std::array<Mirror, 5> buffers_;
    std::vector<MirroredTexture> textures_;
};

void matches_the_model(Trial& trial) {
    const Gpu gpu(trial, {.staging_limit = mib});
    ModelRun(gpu, 1).run(300);
}

void matches_the_model_on_threads(Trial& trial) {
    const Gpu gpu(trial, {.staging_limit = mib});
    on_threads(3, [&](unsigned thread) { ModelRun(gpu, 10 + thread).run(100); });
}

} // namespace

Checks model_checks() {
    return {
        {"upload/model", "U1", "random work gives the results of a plain model", matches_the_model},
        {"upload/model-threads", "A6", "so does work from several threads at once", matches_the_model_on_threads},
    };
}

} // namespace ferry::conformance
