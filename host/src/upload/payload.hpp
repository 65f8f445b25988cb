#pragma once

#include <memory>
#include <vector>

#include "base/file_range.hpp"

namespace ferry::host {

/// The bytes of a write, as the application has them: in memory or in a file, and perhaps encoded. Offsets count the
/// decoded bytes. It is for one thread at a time.
class Payload {
public:
    explicit Payload(const void* data = nullptr) : data_(static_cast<const std::byte*>(data)) {}
    /// Checks the descriptor's source, and keeps none of its pointers but `data`.
    explicit Payload(const ferry_stream_desc& desc);

    [[nodiscard]] uint64_t size() const { return decoder_ ? decoded_size_ : stored_size_; }
    /// Whether getting at the bytes takes a disk or a decoder.
    [[nodiscard]] bool is_loaded() const { return file_ || decoder_; }
    /// The bytes, once they are in memory.
    [[nodiscard]] const std::byte* in_memory() const { return decoder_ ? decoded_.get() : data_; }
    [[nodiscard]] bool needs_decoding() const { return decoder_ && !decoded_; }
    /// The most memory that it takes, from the start of its decoding to its end.
    [[nodiscard]] uint64_t decoding_memory() const { return decoder_ ? decoded_size_ + (file_ ? stored_size_ : 0) : 0; }

    /// Splitting a large read among the cores only pays when they have no other streams to read.
    void read_on_all_cores(bool may) { on_all_cores_ = may; }

    /// Into memory of its own.
    void decode();
    /// With as few copies as the memory allows. It never reads `to` unless that is cached.
    void copy_to(uint64_t offset, std::span<std::byte> to, bool cached);
    /// Gives those bytes, which it reads into `scratch` if it has to.
    const std::byte* view(uint64_t offset, uint64_t size, std::vector<std::byte>& scratch);

private:
    void decode_into(std::byte* to);
    void read(uint64_t offset, std::span<std::byte> to);

    const std::byte* data_ = nullptr;
    std::optional<FileRange> file_;
    std::optional<ferry_decoder> decoder_;
    uint64_t stored_size_ = 0;
    uint64_t decoded_size_ = 0;
    std::unique_ptr<std::byte[]> decoded_;
    bool on_all_cores_ = true;
};

} // namespace ferry::host
