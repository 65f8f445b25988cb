// A regular file that is open for reading.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <vector>

namespace ferry::cli {

/// The message gives the cause, and leaves naming the file to the caller.
class FileError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Every failure throws FileError.
class InputFile {
public:
    /// Refuses a FIFO or a device without blocking on it.
    explicit InputFile(const std::filesystem::path& path);
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;
    ~InputFile();

    std::uint64_t size() const { return size_; }
    void read_into(std::uint64_t offset, std::span<std::byte> bytes) const;
    std::vector<std::byte> read(std::uint64_t offset, std::uint64_t count) const;

private:
    int descriptor_ = -1;
    std::uint64_t size_ = 0;
};

} // namespace ferry::cli
