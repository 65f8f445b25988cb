#pragma once

#include <ferry/stream.h>

#include <optional>
#include <span>
#include <string>
#include <utility>

namespace ferry::host {

/// Some bytes of a file. It is open only while it is being read, so any number can wait.
class FileRange {
public:
    /// Reads are safe from many threads. Every failure names the file, the offset and the cause.
    class Reader {
    public:
        explicit Reader(FileRange& range);
        Reader(const Reader&) = delete;
        Reader& operator=(const Reader&) = delete;
        ~Reader();

        /// `offset` counts from the start of the range.
        void read(uint64_t offset, std::span<std::byte> into) const;

    private:
        void check_file(FileRange& range) const;
        [[noreturn]] void fail_with(int error, uint64_t offset) const;

        const FileRange& range_;
        int descriptor_;
    };

    /// Checks what it can without opening the file.
    FileRange(const ferry_file& file, uint64_t size);

    /// Such as: "level.pak" at offset 4096.
    [[nodiscard]] std::string label(uint64_t offset = 0) const;

private:
    std::string path_; ///< Absolute, or empty for the application's descriptor.
    int descriptor_;
    uint64_t offset_;
    uint64_t size_;
    std::optional<std::pair<uint64_t, uint64_t>>
        identity_; ///< The device and the inode that it had when it was first opened.
};

} // namespace ferry::host
