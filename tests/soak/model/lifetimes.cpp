// The worker's operations that create and destroy resources.
#include "model/worker.hpp"

namespace ferry::model {

// Fills in the mirror. The slot counts as empty until it has a handle.
ferry_buffer_desc Worker::plan_buffer(Slot& slot, std::shared_ptr<Loan>& data) {
    const std::uint64_t size = dice_.one_in(16) ? (1U + dice_.below(6U)) << 18U : dice_.size(200'000);
    slot.texels.reset();
    slot.memory = dice_.pick(std::initializer_list<ferry_memory>{FERRY_MEMORY_DEVICE, FERRY_MEMORY_DEVICE,
                                                                 FERRY_MEMORY_UPLOAD, FERRY_MEMORY_READBACK});
    slot.bytes = Bytes(size);
    if (!dice_.one_in(3)) {
        data = std::make_shared<Loan>(dice_, size);
        slot.bytes.assign(data->data(), data->data() + size);
    }
    return {FERRY_INIT(ferry_buffer_desc), .usage = dice_.below(32U), .size = size,
            .data = data ? data->data() : nullptr, .memory = slot.memory};
}

ferry_texture_desc Worker::plan_texture(Slot& slot, std::shared_ptr<Loan>& data) {
    Texels& texels = slot.texels.emplace(dice_, dice_.pick(model_.formats_), plan_.edges);
    ferry_texture_desc desc = texels.desc();
    const std::uint32_t given_mips = dice_.below(desc.mips + 1);
    if (given_mips == 0) return desc;
    for (std::uint32_t mip = 0; mip < given_mips; ++mip) desc.data_size += texels.whole_mip(mip).size();
    data = std::make_shared<Loan>(dice_, desc.data_size);
    desc.data = data->data();
    const std::uint8_t* next = data->data();
    for (std::uint32_t mip = 0; mip < given_mips; ++mip) {
        texels.write(texels.whole_mip(mip), next);
        next += texels.whole_mip(mip).size();
    }
    return desc;
}

std::uint32_t Worker::random_priority() {
    if ((model_.interfaces_ & FERRY_INTERFACE_MEMORY) == 0) return 0;
    return dice_.pick(std::initializer_list<std::uint32_t>{0, 0, FERRY_LOW_PRIORITY, FERRY_HIGH_PRIORITY});
}

void Worker::refill(Slot& tenant) {
    doing_ = "refill";
    for (std::uint32_t mip = 0; mip < (tenant.texels ? tenant.texels->desc().mips : 1); ++mip) {
        const Target target = whole_target(tenant, mip);
        const Bytes data = dice_.bytes(target.size);
        require(tenant.texels
                    ? ferry_texture_write(device_, tenant.texture, &target.region, data.data(), target.size, 0, nullptr)
                    : ferry_buffer_write(device_, tenant.buffer, tenant.start, data.data(), target.size, 0, nullptr));
        mirror_write(tenant, target, data.data());
    }
    tenant.in_doubt = false;
}

void Worker::create(Slot& slot) {
    if (slot.tenant) return refill(slot);
    doing_ = "create";
    std::shared_ptr<Loan> data;
    ferry_fence fence{};
    std::uint32_t flags = dice_.pick(std::initializer_list<std::uint32_t>{0, 0, FERRY_NO_WAIT, FERRY_BORROW});
    ferry_result result = FERRY_OK;
    if (dice_.one_in(3)) {
        ferry_texture_desc desc = plan_texture(slot, data);
        desc.flags = flags = data ? flags : 0;
        desc.flags |= random_priority();
        result = ferry_texture_create(device_, &desc, &slot.texture, &fence);
    } else {
        ferry_buffer_desc desc = plan_buffer(slot, data);
        if (desc.memory == FERRY_MEMORY_DEVICE && dice_.one_in(6)) flags = FERRY_IMPORT;
        desc.flags = flags = data ? flags : 0;
        if (flags != FERRY_IMPORT) desc.flags |= random_priority();
        result = ferry_buffer_create(device_, &desc, &slot.buffer, &fence);
    }
    if (flags == FERRY_BORROW) keep_borrowed(result, fence, data);
    if (result == FERRY_WOULD_BLOCK && flags == FERRY_NO_WAIT) return;
    require(result);
    if (flags == FERRY_IMPORT) slot.import = data;
}

void Worker::create_batch(Slot& buffer_slot, Slot& texture_slot) {
    doing_ = "create a batch";
    std::shared_ptr<Loan> buffer_data;
    std::shared_ptr<Loan> texture_data;
    const ferry_buffer_desc buffer = plan_buffer(buffer_slot, buffer_data);
    const ferry_texture_desc texture = plan_texture(texture_slot, texture_data);
    const ferry_batch_desc batch{FERRY_INIT(ferry_batch_desc),     .buffer_count = 1,  .buffer_descs = &buffer,
                                 .buffers = &buffer_slot.buffer,   .texture_count = 1, .texture_descs = &texture,
                                 .textures = &texture_slot.texture};
    require(ferry_batch_create(device_, &batch, nullptr));
}

// A failed call gives no fence, so its loan lasts until the work so far is done, or on a lost device to the end.
void Worker::keep_borrowed(ferry_result result, ferry_fence fence, std::shared_ptr<Loan> loan) {
    if (result == FERRY_OK) return model_.keep_until(fence, std::move(loan));
    if (ferry_device_flush(device_, &fence) != FERRY_OK) fence.id = UINT64_MAX;
    model_.keep_until(fence, std::move(loan));
}

void Worker::destroy(Slot& slot) {
    doing_ = "destroy";
    slot.streams.clear();
    slot.in_doubt = slot.tenant;
    if (slot.tenant) return;
    require(ferry_buffer_destroy(device_, std::exchange(slot.buffer, {})));
    require(ferry_texture_destroy(device_, std::exchange(slot.texture, {})));
    slot.bytes = Bytes();
    if (!slot.import) return;
    ferry_fence fence{};
    const ferry_result result = ferry_device_flush(device_, &fence);
    keep_borrowed(result, fence, std::exchange(slot.import, nullptr));
    require(result);
}

} // namespace ferry::model
