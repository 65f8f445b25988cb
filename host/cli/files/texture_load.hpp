// A KTX2, KTX or DDS file on its way into a texture.
#pragma once

#include <ferry/assets.h>

#include <atomic>
#include <cstddef>
#include <ferry/ferry.hpp>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "files/image.hpp"

namespace ferry::cli {

using SharedBytes = std::shared_ptr<const std::vector<std::byte>>;

/// A file on disk, or the bytes of one with a name for messages.
struct TextureFile {
    std::filesystem::path path;
    SharedBytes bytes;
};

inline constexpr const char* no_transcoder = "it holds Basis Universal, for which the command has no transcoder";

/// Reads the header alone. Throws ImageError if the file is damaged, or its texture would take over `most_bytes`.
ferry_texture_file_info measure_texture_file(const TextureFile& file, std::uint64_t most_bytes);

class TextureLoad {
public:
    /// Throws ImageError if the file is at fault or the adapter lacks its format, and Error otherwise.
    TextureLoad(const Device& device, const TextureFile& file, const char* name);

    const Texture& texture() const { return texture_; }
    const ferry_texture_file_info& info() const { return info_; }

    /// Until the load ends, which it does only while the streams' budget allows.
    void wait() const { outcome_->result.wait(FERRY_TIMEOUT); }
    bool arrived() const { return outcome_->result == FERRY_OK; }
    /// Why the load has ended without all its mips, if it has. Throws Error if the device was lost.
    std::optional<std::string> failure() const;

private:
    /// Shared with the load's callback, which runs exactly once and perhaps after the texture is gone.
    struct Outcome {
        SharedBytes bytes;
        std::string message;                             ///< Written before `result`.
        std::atomic<ferry_result> result{FERRY_TIMEOUT}; ///< FERRY_TIMEOUT until the load ends.
    };

    static void finish(void* user, ferry_texture texture, ferry_result result) noexcept;

    std::shared_ptr<Outcome> outcome_ = std::make_shared<Outcome>();
    ferry_texture_file_info info_{FERRY_INIT(ferry_texture_file_info)};
    Texture texture_;
};

} // namespace ferry::cli
