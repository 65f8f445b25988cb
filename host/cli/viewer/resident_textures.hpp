#pragma once

#include <atomic>
#include <ferry/ferry.hpp>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "viewer/residency.hpp"
#include "viewer/texture_source.hpp"

namespace ferry::viewer {

/// Mips that a list can bind without pulling a stream.
struct ArrivedMips {
    ferry_texture texture;
    std::uint32_t version; ///< The file's mip that is the texture's mip 0.
    std::uint32_t first;   ///< The largest that has arrived, in the file's numbering. All smaller ones have too.
};

/// Carries out the residency policy on a device. It never waits for the GPU or for a stream.
class ResidentTextures {
public:
    ResidentTextures(const Device& device, std::vector<TextureSource> sources, std::uint64_t budget);

    const std::vector<TextureSource>& sources() const { return sources_; }

    /// `needed` has a version for each source that is on screen. Returns whether anything changed.
    bool update(std::span<const Version> needed);
    std::optional<ArrivedMips> arrived(std::size_t index) const;
    StreamingFigures figures() const;
    std::vector<std::string> take_problems() { return std::exchange(problems_, {}); }

private:
    /// Shared with the load's callback, which may run after the texture is gone.
    struct Outcome {
        std::string failure; ///< Written before `ended`.
        std::atomic<bool> ended = false;
    };

    struct Load {
        Texture texture;
        std::uint64_t bytes = 0;
        std::shared_ptr<Outcome> outcome;
    };

    struct Versions {
        Load held;
        Load loading;
    };

    bool collect_ended_loads();
    void start_load(std::size_t index, std::uint32_t version);
    void destroy(Load& load);
    void refuse(std::size_t index, const std::string& reason);
    std::optional<ArrivedMips> arrived(const Load& load, Version version, std::uint32_t mips) const;
    MemoryUse memory() const;

    const Device& device_;
    std::uint32_t interfaces_;
    std::uint64_t budget_;
    // These four are by source.
    std::vector<TextureSource> sources_;
    std::vector<Residency> states_;
    std::vector<Version> chosen_;
    std::vector<Versions> versions_;
    std::vector<Load> cancelled_; ///< Until their streams end, the heaps may not count them as retiring.
    std::uint64_t texture_bytes_ = 0;
    std::uint64_t peak_bytes_ = 0;
    std::uint64_t updates_ = 0;
    std::vector<std::string> problems_;
};

} // namespace ferry::viewer
