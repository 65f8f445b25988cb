#pragma once

#include "render/binding_state.hpp"

namespace ferry::host {

/// Records and checks commands. The plugin sees them only at the submit, all at once.
class CommandList {
public:
    explicit CommandList(Device& device) : device_(device) {}

    void start(const char* name);
    /// Lets go of the objects that it used.
    void clear();
    /// Whether it uses a fair share of the memory that it keeps.
    [[nodiscard]] bool well_used() const { return storage_.well_used(); }

    /// Runs a command. Its failure spoils the list.
    template <typename Command>
    void record(const char* what, Command command) {
        const std::lock_guard lock(mutex_);
        if (failure_) throw Error(*failure_);
        try {
            about([&] { return fmt::format("{} in {}", what, label_of(Kind::Commands, name_)); },
                  [&] { command(*this); });
        } catch (...) {
            failure_ = current_error();
            throw;
        }
    }

    // The commands, for `record` to call.
    BindingState& bindings() { return *bindings_; }
    Buffer& hold(ferry_buffer buffer);
    void set_pipeline(ferry_pipeline pipeline);
    void bind(const ferry_binding& desc);
    void begin_pass(const ferry_pass_desc& desc);
    void end_pass();
    void push_label(const char* label);
    void pop_label();
    void set_viewport(const std::array<float, 4>& rectangle);
    void set_scissor(const std::array<uint32_t, 4>& rectangle);
    void set_stencil_reference(uint32_t value) { state_.stencil_reference = value; }
    void draw(const ferry_draw_indexed_args& counts, bool indexed);
    void draw_indirect(ferry_buffer buffer, uint64_t offset, uint32_t count, bool indexed);
    void dispatch(const std::array<uint32_t, 3>& groups);
    void dispatch_indirect(ferry_buffer buffer, uint64_t offset);
    void copy(const ferry_copy_desc* desc);
    void generate_mips(ferry_texture handle);
    ferry_plugin_fence submit();

private:
    void add(ferry_command_type type, const void* data) {
        commands_.push_back({FERRY_INIT(ferry_plugin_command), .type = type, .data = data});
    }
    const Pass& inside_pass() const;
    void outside_pass() const;
    ferry_plugin_work& new_work(const Pass* pass);
    void set_indirect(ferry_plugin_work& work, ferry_buffer handle, uint64_t offset, uint32_t count,
                      uint64_t record_size);

    Device& device_;
    std::mutex mutex_;
    const char* name_ = "";
    std::optional<Error> failure_;
    ListStorage storage_;
    std::vector<ferry_plugin_command> commands_;
    std::optional<BindingState> bindings_;
    std::optional<Pass> pass_;
    ferry_plugin_work state_{}; ///< The viewport, scissor and stencil reference.
    uint32_t open_labels_ = 0;
};

} // namespace ferry::host
