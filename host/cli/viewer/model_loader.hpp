#pragma once

#include <exception>
#include <ferry/ferry.hpp>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "viewer/model.hpp"
#include "viewer/streamed_texture.hpp"

namespace ferry::viewer {

/// Reads a model and creates its resources, in batches, on a thread of its own.
class ModelLoader {
public:
    struct Delivery {
        std::optional<Layout> layout;                                  ///< Comes once, before or with everything else.
        std::vector<Buffer> buffers;                                   ///< The next blocks, in order.
        std::vector<std::pair<std::size_t, StreamedTexture>> textures; ///< With the index of each one's image.
        std::vector<std::string> problems;
    };

    ModelLoader(const Device& device, std::string path);

    /// What has arrived since the last call. Throws if the model cannot be shown.
    Delivery take();
    void wait();

private:
    void load(const std::stop_token& stop);
    void create_buffers(std::vector<Block>& blocks, const std::stop_token& stop);
    void create_textures(const std::vector<EncodedImage>& images, const std::stop_token& stop);

    const Device& device_;
    std::string path_;
    std::mutex mutex_;
    Delivery delivery_;
    std::exception_ptr failure_;
    std::jthread thread_; ///< Last, so that it ends before what it uses.
};

} // namespace ferry::viewer
