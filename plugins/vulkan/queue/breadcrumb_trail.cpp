#include "queue/breadcrumb_trail.hpp"

#include <charconv>

namespace ferry::vk {

void BreadcrumbTrail::finish(Ticket completed) {
    std::deque<Crumb>& crumbs = unfinished_[completed.lane];
    for (; !crumbs.empty() && crumbs.front().value <= completed.value; crumbs.pop_front()) {
        if (crumbs.front().serial > last_finished_.serial) last_finished_ = std::move(crumbs.front());
    }
}

void BreadcrumbTrail::close(std::string reason, bool driver_lost) {
    constexpr size_t kMostListed = 256;
    reason_ = std::move(reason);
    std::vector<const Crumb*> crumbs;
    for (const LaneId lane : kLanes) {
        for (const Crumb& crumb : unfinished_[lane]) crumbs.push_back(&crumb);
    }
    std::sort(crumbs.begin(), crumbs.end(),
              [](const Crumb* left, const Crumb* right) { return left->serial < right->serial; });
    unfinished_count_ = static_cast<uint32_t>(crumbs.size());
    if (!crumbs.empty()) first_unfinished_ = crumbs.front()->text;
    if (context_.settings.breadcrumbs == FERRY_BREADCRUMBS_CONTEXT) {
        for (const Crumb* crumb : std::span(crumbs).first(std::min(crumbs.size(), kMostListed)))
            listing_ += crumb->text + "\n";
        if (crumbs.size() > kMostListed) listing_ += concat("and ", crumbs.size() - kMostListed, " more\n");
    }
    if (driver_lost && context_.settings.fault_reporting) fault_ = query_fault();
}

std::string BreadcrumbTrail::query_fault() const {
    VkDeviceFaultCountsEXT counts{.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
    if (context_.fn.GetDeviceFaultInfoEXT(context_.device, &counts, nullptr) < 0) return {};
    std::vector<VkDeviceFaultAddressInfoEXT> addresses(counts.addressInfoCount);
    std::vector<VkDeviceFaultVendorInfoEXT> notes(counts.vendorInfoCount);
    counts.vendorBinarySize = 0;
    VkDeviceFaultInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT,
                              .pAddressInfos = addresses.data(),
                              .pVendorInfos = notes.data()};
    if (context_.fn.GetDeviceFaultInfoEXT(context_.device, &counts, &info) < 0) return {};

    std::string text = info.description;
    for (const VkDeviceFaultAddressInfoEXT& address : addresses) {
        std::array<char, 17> digits{};
        std::to_chars(digits.data(), &digits.back(), address.reportedAddress, 16);
        text += concat("\naddress 0x", digits.data(), ", VkDeviceFaultAddressTypeEXT ",
                       static_cast<int>(address.addressType));
    }
    for (const VkDeviceFaultVendorInfoEXT& note : notes)
        text += concat("\n", note.description, ", code ", note.vendorFaultCode);
    return text;
}

ferry_loss_report BreadcrumbTrail::report() const {
    return {FERRY_INIT(ferry_loss_report),
            .unfinished_count = unfinished_count_,
            .reason = reason_.c_str(),
            .last_finished = last_finished_.text.c_str(),
            .first_unfinished = first_unfinished_.c_str(),
            .unfinished = listing_.c_str(),
            .fault = fault_.c_str()};
}

} // namespace ferry::vk
