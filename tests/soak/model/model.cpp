#include "model/model.hpp"

#include <future>

#include "model/worker.hpp"

namespace ferry::model {
namespace {

// One of each block size, and block shapes that are square and not.
constexpr std::array<ferry_format, 9> candidate_formats{
    FERRY_FORMAT_R8_UNORM,    FERRY_FORMAT_RG8_UINT,        FERRY_FORMAT_RGBA8_SRGB,
    FERRY_FORMAT_RGBA16_UINT, FERRY_FORMAT_RGBA32_UINT,     FERRY_FORMAT_BC1_UNORM,
    FERRY_FORMAT_BC7_SRGB,    FERRY_FORMAT_ETC2_RGB8_UNORM, FERRY_FORMAT_ASTC_6X5_UNORM};

Totals work(Model& model, const Plan& plan, std::uint64_t seed, unsigned operations, bool verify_all) {
    Worker worker(model, plan, seed);
    try {
        for (unsigned i = 0; i < operations; ++i) worker.step();
        if (verify_all) worker.verify_everything();
    } catch (const DeviceLost&) {
        worker.totals().losses = 1;
    }
    return worker.totals();
}

} // namespace

Totals& Totals::operator+=(const Totals& other) {
    operations += other.operations;
    bytes_verified += other.bytes_verified;
    streams_to_tenants += other.streams_to_tenants;
    out_of_memory += other.out_of_memory;
    losses += other.losses;
    return *this;
}

struct Model::Stream {
    Model* model;
    std::uint64_t serial;
    std::shared_ptr<Loan> data;
};

Model::Model(const std::string& backend, std::uint64_t staging_limit) : staging_limit_(staging_limit) {
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .backend = backend.c_str(),
                                 .staging_limit = staging_limit};
    if (ferry_device_create(&desc, &device_) != FERRY_OK) throw std::runtime_error(ferry_last_error());
    for (const ferry_format format : candidate_formats) {
        ferry_format_info info{FERRY_INIT(ferry_format_info)};
        if (ferry_query_format(device_, format, &info) == FERRY_OK && (info.usage & FERRY_USAGE_SAMPLED)) {
            formats_.push_back(format);
        }
    }
    ferry_device_info info{FERRY_INIT(ferry_device_info)};
    if (ferry_device_get_info(device_, &info) == FERRY_OK) interfaces_ = info.interfaces;
    lodge_tenants();
}

// Neighbouring ranges meet at odd offsets, inside a word and inside an atom.
void Model::lodge_tenants() {
    constexpr std::uint32_t tenants = 4;
    constexpr std::uint64_t range = 300'001;
    constexpr std::uint32_t layers = 2;
    const ferry_buffer_desc pool{FERRY_INIT(ferry_buffer_desc), .size = tenants * range};
    ferry_texture_desc array{FERRY_INIT(ferry_texture_desc),
                             .type = FERRY_TEXTURE_2D_ARRAY,
                             .format = FERRY_FORMAT_RGBA8_SRGB,
                             .width = 200,
                             .height = 150,
                             .depth = 1,
                             .layers = tenants * layers,
                             .mips = 4};
    ferry_buffer buffer{};
    ferry_texture texture{};
    if (ferry_buffer_create(device_, &pool, &buffer, nullptr) != FERRY_OK ||
        ferry_texture_create(device_, &array, &texture, nullptr) != FERRY_OK) {
        const std::string message = ferry_last_error();
        ferry_device_destroy(device_);
        throw std::runtime_error(message);
    }
    array.layers = layers;
    for (std::uint32_t index = 0; index < tenants; ++index) {
        Slot& of_pool = slots_[index];
        Slot& of_array = slots_[tenants + index];
        of_pool.tenant = of_array.tenant = true;
        of_pool.buffer = buffer;
        of_pool.start = index * range;
        of_pool.bytes = Bytes(range);
        of_array.texture = texture;
        of_array.texels.emplace(array, index * layers);
    }
}

Model::~Model() {
    ferry_device_destroy(device_);
}

Totals Model::run(const Plan& plan) {
    Dice seeds(plan.seed);
    std::vector<std::future<Totals>> workers;
    workers.reserve(plan.threads);
    for (unsigned i = 0; i < plan.threads; ++i) {
        workers.push_back(std::async(std::launch::async, work, std::ref(*this), std::cref(plan), seeds.next(),
                                     plan.operations, false));
    }
    Totals totals;
    for (auto& worker : workers) totals += worker.get();
    if (!totals.losses) totals += work(*this, plan, seeds.next(), 0, true);
    totals.losses = std::min<std::uint64_t>(totals.losses, 1);

    ferry_counters counters{FERRY_INIT(ferry_counters)};
    if (ferry_device_get_counters(device_, &counters) != FERRY_OK) throw Violation(ferry_last_error());
    if (counters.staging_peak > staging_limit_) {
        throw Violation("staging reached " + std::to_string(counters.staging_peak) + " bytes, over its limit of " +
                        std::to_string(staging_limit_));
    }
    if (totals.losses) return totals;
    if (streams_open_ != 0) throw Violation("a stream's callback had not run when the device was idle");
    const std::lock_guard guard(lock_);
    if (!failed_streams_.empty() && !plan.inject_fault) throw Violation("a stream failed though no fault was injected");
    totals.out_of_memory += failed_streams_.size();
    failed_streams_.clear();
    return totals;
}

void Model::end_stream(void* user, ferry_stream /*stream*/, ferry_result result) {
    const std::unique_ptr<Stream> stream(static_cast<Stream*>(user));
    if (result < 0) {
        const std::lock_guard guard(stream->model->lock_);
        stream->model->failed_streams_.insert(stream->serial);
    }
    --stream->model->streams_open_;
}

ferry_result Model::enqueue(ferry_stream_desc desc, std::shared_ptr<Loan> data, ferry_stream& stream,
                            std::uint64_t& serial) {
    serial = ++streams_queued_;
    desc.data = data->data();
    desc.on_done = end_stream;
    desc.user = new Stream{this, serial, std::move(data)};
    ++streams_open_;
    const ferry_result result = ferry_stream_enqueue(device_, &desc, &stream);
    if (result != FERRY_OK) end_stream(desc.user, {}, FERRY_CANCELLED);
    return result;
}

bool Model::any_failed(const std::set<std::uint64_t>& streams) {
    const std::lock_guard guard(lock_);
    return std::any_of(streams.begin(), streams.end(),
                       [this](std::uint64_t serial) { return failed_streams_.contains(serial); });
}

void Model::keep_until(ferry_fence fence, std::shared_ptr<Loan> loan) {
    const std::lock_guard guard(lock_);
    loans_.push_back({fence, std::move(loan)});
}

void Model::end_finished_loans() {
    const std::lock_guard guard(lock_);
    std::erase_if(loans_,
                  [this](const PendingLoan& each) { return ferry_fence_poll(device_, each.fence) == FERRY_OK; });
}

} // namespace ferry::model
