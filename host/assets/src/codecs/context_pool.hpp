// Keeps a codec's contexts between calls. Thread-local ones would have destructors, which keep a library loaded for as
// long as their threads live. It takes no lock, so neither a fork nor an exit can find it half changed.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <new>

namespace ferry::assets {

/// `Create` returns NULL if it has no memory.
template <typename Context, Context* (*Create)(), auto Destroy>
class ContextPool {
    struct GiveBack {
        ContextPool* pool;
        void operator()(Context* context) const { pool->keep(context); }
    };

public:
    /// The context is as its last user left it.
    std::unique_ptr<Context, GiveBack> borrow() {
        for (std::atomic<Context*>& slot : idle_) {
            if (Context* context = slot.exchange(nullptr)) return {context, {this}};
        }
        Context* context = Create();
        if (context == nullptr) throw std::bad_alloc();
        return {context, {this}};
    }

    /// In place of a destructor, since other threads may still decode while the process exits.
    void free_idle() {
        for (std::atomic<Context*>& slot : idle_) {
            if (Context* context = slot.exchange(nullptr)) Destroy(context);
        }
    }

private:
    void keep(Context* context) {
        for (std::atomic<Context*>& slot : idle_) {
            Context* none = nullptr;
            if (slot.compare_exchange_strong(none, context)) return;
        }
        Destroy(context);
    }

    std::array<std::atomic<Context*>, 32> idle_{};
};

} // namespace ferry::assets
