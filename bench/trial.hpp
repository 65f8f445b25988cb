// A trial is one workload done one way. Each round checks its bytes after the timed part, and throws if one is wrong.
#pragma once

#include <ferry/device.h>

#include <chrono>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>

namespace ferry::bench {

constexpr size_t kMiB = size_t{1} << 20U;

struct Shape {
    size_t count;
    size_t size;

    [[nodiscard]] constexpr size_t bytes() const { return count * size; }
};

constexpr Shape kBuffers{100, kMiB};
constexpr Shape kTiny{10'000, 256};
constexpr uint32_t kTextureSide = 512;
constexpr Shape kTextures{100, size_t{kTextureSide} * kTextureSide * 4};
constexpr Shape kScatter{100'000, 64};
constexpr size_t kScatterTarget = 16 * kMiB;
constexpr size_t kWritesPerFlush = 1000;
constexpr size_t kFrameConstants = 256;
constexpr size_t kFrameTransforms = size_t{10'000} * 64;
constexpr size_t kFramesInFlight = 3;
constexpr size_t kFramesPerRound = 300;

struct Round {
    double figure = 0;                    ///< Seconds, or bytes for the memory trial.
    uint64_t payload = 0;                 ///< Bytes uploaded.
    std::optional<ferry_counters> counts; ///< What the timed part added, if it ran through Ferry.
};

/// Holds its device and its memory, so every call after the first is warm.
using Trial = std::function<Round()>;
/// By name, such as "buffers/libplacebo/mapped". Making a trial may create a device.
using Catalogue = std::map<std::string, std::function<Trial()>>;

void add_ferry_trials(Catalogue& catalogue);
void add_frame_trials(Catalogue& catalogue);
void add_streaming_trials(Catalogue& catalogue);
void add_hole_trials(Catalogue& catalogue);
void add_file_trials(Catalogue& catalogue);
void add_plain_trials(Catalogue& catalogue);
/// Adds nothing if the benchmark was built without libplacebo.
void add_placebo_trials(Catalogue& catalogue);

/// Makes trials of a class that has `Round round()`.
template <typename Rig, typename... Arguments>
std::function<Trial()> trial_of(Arguments... arguments) {
    return [=] { return Trial([rig = std::make_shared<Rig>(arguments...)] { return rig->round(); }); };
}

template <typename Body>
double seconds_of(Body body) {
    const auto start = std::chrono::steady_clock::now();
    body();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

} // namespace ferry::bench
