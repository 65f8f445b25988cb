// Loading a file that is in the page cache, as it is or from zstd frames.
#include <ferry/assets.h>
#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/parallel_for.h>
#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <random>

#include "ferry_rig.hpp"

namespace ferry::bench {
namespace {

constexpr Shape kFile{128, 4 * kMiB};

enum class Packing : uint8_t { Plain, Zstd };

/// A temporary file of records. Each fills part or all of one of the items of kFile.
class Pack {
public:
    struct Record {
        size_t item;
        size_t offset; ///< In the item.
        size_t size;
        uint64_t file_offset;
        size_t file_size;
    };

    explicit Pack(Packing packing) : packing_(packing), file_(std::tmpfile(), std::fclose) {
        if (!file_) throw std::runtime_error("a temporary file cannot be made");
        make_items();
        std::vector<std::vector<std::byte>> frames;
        for (size_t item = 0; item < kFile.count; ++item) {
            // The frames of an item are of 4 MiB, 2 MiB and so on down to 256 KiB.
            const size_t size = packing == Packing::Zstd ? kFile.size >> (item % kDistinct) : kFile.size;
            for (size_t offset = 0, nth = (kFile.size / size) - 1; offset < kFile.size; offset += size, ++nth) {
                std::span<const std::byte> stored = contents(item).subspan(offset, size);
                if (packing == Packing::Zstd && item < kDistinct) frames.push_back(compressed(stored));
                if (packing == Packing::Zstd) stored = frames[nth];
                append({item, offset, size, 0, stored.size()}, stored);
            }
        }
        if (std::fflush(file_.get()) != 0 || fsync(descriptor()) != 0)
            throw std::runtime_error("a temporary file cannot be written");
    }

    [[nodiscard]] bool is_compressed() const { return packing_ == Packing::Zstd; }
    [[nodiscard]] int descriptor() const { return fileno(file_.get()); }
    [[nodiscard]] const std::vector<Record>& records() const { return records_; }

    /// Each round puts an item in another place, so that what the last one left there cannot pass the check.
    void next_round() { ++round_; }
    [[nodiscard]] size_t place_of(size_t item) const { return (item + round_) % kFile.count; }
    void check(size_t item, const std::byte* found) const {
        if (std::memcmp(found, contents(item).data(), kFile.size) != 0)
            throw std::runtime_error("item " + std::to_string(item) + " of the file arrived with wrong bytes");
    }

private:
    static constexpr size_t kDistinct = 5;

    [[nodiscard]] std::span<const std::byte> contents(size_t item) const {
        return {items_.data() + item % kDistinct * kFile.size, kFile.size};
    }

    // Half of the runs repeat a recent one, and the rest are of small numbers. zstd makes about half of that.
    void make_items() {
        constexpr size_t kRun = 32;
        constexpr size_t kWindow = size_t{64} << 10U;
        std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): every run loads the same file.
        for (size_t at = 0; at < items_.size(); at += kRun) {
            if (at >= kWindow && random() % 2 == 0) {
                std::memcpy(&items_[at], &items_[at - kRun - random() % (kWindow - kRun)], kRun);
            } else {
                std::generate_n(&items_[at], kRun, [&random] { return static_cast<std::byte>(random() % 64); });
            }
        }
    }

    static std::vector<std::byte> compressed(std::span<const std::byte> bytes) {
        std::vector<std::byte> frame(ZSTD_compressBound(bytes.size()));
        frame.resize(ZSTD_compress(frame.data(), frame.size(), bytes.data(), bytes.size(), ZSTD_CLEVEL_DEFAULT));
        return frame;
    }

    void append(Record record, std::span<const std::byte> stored) {
        record.file_offset = records_.empty() ? 0 : records_.back().file_offset + records_.back().file_size;
        records_.push_back(record);
        if (std::fwrite(stored.data(), 1, stored.size(), file_.get()) != stored.size())
            throw std::runtime_error("a temporary file cannot be written");
    }

    Packing packing_;
    std::unique_ptr<FILE, int (*)(FILE*)> file_;
    std::vector<std::byte> items_ = std::vector<std::byte>(kDistinct * kFile.size);
    std::vector<Record> records_;
    size_t round_ = 0;
};

class StreamedFile {
public:
    explicit StreamedFile(Packing packing) : pack_(packing), device_(Device::create()) {
        check(ferry_codec_get_decoder(FERRY_CODEC_ZSTD, &zstd_));
    }

    Round round() {
        pack_.next_round();
        std::vector<Buffer> buffers(kFile.count);
        Round result = counted(device_, kFile.bytes(), [&] { return seconds_of([&] { load(buffers); }); });
        for (size_t item = 0; item < kFile.count; ++item) {
            buffers[pack_.place_of(item)].read(0, {found_.data(), kFile.size});
            pack_.check(item, found_.data());
        }
        return result;
    }

private:
    void load(std::vector<Buffer>& buffers) {
        for (Buffer& buffer : buffers)
            buffer = Buffer::create(device_, {.size = kFile.size, .flags = FERRY_UNINITIALIZED});
        // A wait for the device would pull the streams onto this thread.
        left_ = pack_.records().size();
        for (const Pack::Record& record : pack_.records()) {
            const ferry_file file{FERRY_INIT(ferry_file), .descriptor = pack_.descriptor(),
                                  .offset = record.file_offset};
            const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc),
                                         .buffer = buffers[pack_.place_of(record.item)].handle(),
                                         .offset = record.offset,
                                         .size = record.file_size,
                                         .on_done = count_down,
                                         .user = &left_,
                                         .file = &file,
                                         .decoder = pack_.is_compressed() ? &zstd_ : nullptr,
                                         .decoded_size = pack_.is_compressed() ? record.size : 0};
            check(ferry_stream_enqueue(device_.handle(), &desc, nullptr));
        }
        for (size_t left = left_; left != 0; left = left_) left_.wait(left);
    }

    static void count_down(void* user, ferry_stream /*stream*/, ferry_result /*result*/) {
        auto& left = *static_cast<std::atomic<size_t>*>(user);
        if (--left == 0) left.notify_one();
    }

    Pack pack_;
    Pages found_{kFile.size};
    ferry_decoder zstd_{FERRY_INIT(ferry_decoder)};
    std::atomic<size_t> left_{0};
    Device device_;
};

class PlainFile {
public:
    explicit PlainFile(Packing packing) : pack_(packing) {}

    Round round() {
        pack_.next_round();
        const double seconds = seconds_of([this] {
            tbb::parallel_for(size_t{0}, pack_.records().size(),
                              [this](size_t index) { load(pack_.records()[index]); });
        });
        for (size_t item = 0; item < kFile.count; ++item) pack_.check(item, place_of(item));
        return {seconds, kFile.bytes()};
    }

private:
    struct Tools {
        std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context{ZSTD_createDCtx(), ZSTD_freeDCtx};
        std::vector<std::byte> frame = std::vector<std::byte>(ZSTD_compressBound(kFile.size));
    };

    [[nodiscard]] std::byte* place_of(size_t item) const { return target_.data() + pack_.place_of(item) * kFile.size; }

    void load(const Pack::Record& record) {
        std::byte* const to = place_of(record.item) + record.offset;
        Tools& tools = tools_.local();
        if (pread(pack_.descriptor(), pack_.is_compressed() ? tools.frame.data() : to, record.file_size,
                  static_cast<off_t>(record.file_offset)) != static_cast<ssize_t>(record.file_size)) {
            throw std::runtime_error("a temporary file cannot be read");
        }
        if (pack_.is_compressed())
            ZSTD_decompressDCtx(tools.context.get(), to, record.size, tools.frame.data(), record.file_size);
    }

    Pack pack_;
    Pages target_{kFile.bytes()};
    tbb::enumerable_thread_specific<Tools> tools_;
};

} // namespace

void add_file_trials(Catalogue& catalogue) {
    catalogue["file/auto"] = trial_of<StreamedFile>(Packing::Plain);
    catalogue["file/all-cores"] = trial_of<PlainFile>(Packing::Plain);
    catalogue["file-zstd/auto"] = trial_of<StreamedFile>(Packing::Zstd);
    catalogue["file-zstd/all-cores"] = trial_of<PlainFile>(Packing::Zstd);
}

} // namespace ferry::bench
