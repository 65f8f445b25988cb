#pragma once

#include <atomic>
#include <cstdint>
#include <ferry/ferry.hpp>
#include <memory>

#include "files/image.hpp"

namespace ferry::viewer {

/// A texture that a stream fills in the background. Drawing with it any sooner would be correct, but would pull the
/// rest of the upload into that frame.
class StreamedTexture {
public:
    static ferry_texture_desc describe(const cli::ImageShape& shape, const char* name);

    StreamedTexture() = default;
    /// `texture` was made from describe(). The stream keeps the pixels alive. Small images go first.
    StreamedTexture(const Device& device, Texture texture, const cli::Image& image);

    /// Records the making of the mips, once, when the pixels have arrived. Throws if the stream failed.
    void prepare(const Commands& commands);
    bool ready() const { return ready_; }
    ferry_texture or_else(ferry_texture stand_in) const { return ready_ ? texture_.handle() : stand_in; }

private:
    Texture texture_;
    std::shared_ptr<std::atomic<ferry_result>> outcome_; ///< FERRY_TIMEOUT until the stream ends.
    bool ready_ = false;
};

/// One white texel, to draw with in the meantime.
Texture create_stand_in(const Device& device);

} // namespace ferry::viewer
