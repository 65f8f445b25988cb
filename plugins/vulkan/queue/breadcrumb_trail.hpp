#pragma once

#include <deque>

#include "queue/resources.hpp"

namespace ferry::vk {

/// Remembers which operations are in flight, to name them if the device is lost. Progress is known by submit, so the
/// operations of one batch finish together. Guarded by the scheduler's lock.
class BreadcrumbTrail {
public:
    explicit BreadcrumbTrail(const Context& context) : context_(context) {}

    /// `what` names the operation and `detail` its range. They run only if their text is wanted.
    template <typename What, typename Detail>
    void drop(Ticket ticket, What what, Detail detail) {
        const ferry_breadcrumbs level = context_.settings.breadcrumbs;
        if (level == FERRY_BREADCRUMBS_OFF) return;
        unfinished_[ticket.lane].push_back(
            {ticket.value, ++dropped_, level == FERRY_BREADCRUMBS_CONTEXT ? what() + detail() : what()});
    }
    void finish(Ticket completed);

    /// Fixes the report. `driver_lost` says that the driver, and not Ferry or the application, gave the device up.
    void close(std::string reason, bool driver_lost);
    [[nodiscard]] const std::string& reason() const { return reason_; }
    [[nodiscard]] ferry_loss_report report() const;

private:
    struct Crumb {
        uint64_t value = 0;
        uint64_t serial = 0;
        std::string text;
    };

    [[nodiscard]] std::string query_fault() const;

    const Context& context_;
    PerLane<std::deque<Crumb>> unfinished_;
    uint64_t dropped_ = 0;
    Crumb last_finished_;
    uint32_t unfinished_count_ = 0;
    std::string reason_;
    std::string first_unfinished_;
    std::string listing_;
    std::string fault_;
};

} // namespace ferry::vk
