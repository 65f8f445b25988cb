#pragma once

#include <filesystem>
#include <string>

namespace ferry::cli {

/// A path that `ferry upload` could not treat in the ordinary way.
struct Problem {
    enum class Kind {
        skipped,      ///< Found in a folder, and holds no data: a FIFO, a device or a loop of links.
        not_an_image, ///< Uploaded as a buffer instead.
        unreadable,
        not_uploaded,
        mismatch,
    };

    std::filesystem::path path;
    Kind kind;
    std::string message;

    bool fails_the_run() const { return kind != Kind::skipped && kind != Kind::not_an_image; }
};

} // namespace ferry::cli
