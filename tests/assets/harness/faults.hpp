// Stands between libferry-assets and libferry, for what no driver of the tests does by itself.
#pragma once

#include <ferry/stream.h>

#include <functional>
#include <optional>
#include <set>

namespace assets_test {

/// In force while it lives.
struct Faults {
    Faults();
    Faults(const Faults&) = delete;
    Faults& operator=(const Faults&) = delete;
    ~Faults();

    std::set<ferry_format> lacking_formats;
    std::optional<int> streams_left;                       ///< After that many, queueing a stream runs out of memory.
    std::function<void(ferry_stream_desc&)> before_stream; ///< It may change the stream.
};

} // namespace assets_test
