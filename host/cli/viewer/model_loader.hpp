#pragma once

#include <atomic>
#include <exception>
#include <ferry/ferry.hpp>
#include <functional>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "viewer/model.hpp"
#include "viewer/model_texture.hpp"

namespace ferry::viewer {

/// Reads a model and creates its resources, in batches, on a thread of its own.
class ModelLoader {
public:
    struct Delivery {
        std::optional<Layout> layout;                               ///< Comes once, before or with everything else.
        std::vector<Buffer> buffers;                                ///< The next blocks, in order.
        std::vector<std::pair<std::size_t, ModelTexture>> textures; ///< With the index of each.
        std::vector<std::string> problems;
    };

    ModelLoader(const Device& device, std::string path);

    /// What has arrived since the last call. Throws if the model cannot be shown.
    Delivery take();
    void wait();
    [[nodiscard]] bool is_busy() const { return busy_; }
    /// Goes on to the next source of a texture that failed while it streamed. Waits for the earlier work first.
    void fall_back(std::size_t texture, const std::string& reason);

private:
    struct Wanted {
        TextureSources sources;
        std::size_t current = 0;
        std::uint64_t charge = 0; ///< What the current source has taken of the limit.
        std::string failures;     ///< Those of the sources before the current one.
    };

    void start(std::function<void(const std::stop_token&)> work);
    void load(const std::stop_token& stop);
    void create_buffers(std::vector<Block>& blocks, const std::stop_token& stop);
    void create_textures(std::size_t next, std::size_t end, const std::stop_token& stop);
    /// Delivers a texture file's texture, or returns a decoded image for the caller's batch, or else reports why not.
    std::optional<cli::Image> use_best_source(std::size_t texture);
    void give_up_source(std::size_t texture, const std::string& reason);
    void deliver(std::size_t index, ModelTexture texture);

    const Device& device_;
    std::string path_;
    std::vector<Wanted> wanted_; ///< This and the next belong to the thread while it runs.
    cli::ImageLimits limits_;
    std::atomic<bool> busy_{false};
    std::mutex mutex_;
    Delivery delivery_;
    std::exception_ptr failure_;
    std::jthread thread_; ///< Last, so that it ends before what it uses.
};

} // namespace ferry::viewer
