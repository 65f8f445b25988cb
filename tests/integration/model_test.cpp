// Every backend against the in-memory model.
#include "model/model.hpp"

#include "harness/surroundings.hpp"
#include "model/resident.hpp"

namespace ferry::test {
namespace {

void run_model(const Rig& rig, std::uint64_t seed, std::uint64_t staging_limit, unsigned threads,
               model::Edges edges = model::Edges::ragged) {
    SCOPED_TRACE("seed " + std::to_string(seed) + ", staging limit " + std::to_string(staging_limit));
    const model::Totals totals =
        model::Model(rig.backend, staging_limit)
            .run({.seed = seed, .threads = threads, .operations = 800 / threads, .edges = edges});
    EXPECT_GT(totals.bytes_verified, 256 * kib);
    EXPECT_GT(totals.streams_to_tenants, 10U);
    if (!rig.simulated()) return;
    const sim::Counters driver = sim::Device::last().counters();
    EXPECT_EQ(sim::Device::last().violations(), Fragments{});
    EXPECT_EQ(driver.leaked_objects, 0U);
    EXPECT_EQ(driver.queue_races, 0U);
}

// The validation layer takes a copy to the corner of a compressed image that ends inside a block to reach into the next
// image, and reports hazards between the two. So such images are tested without it.
void run_with_and_without_validation(const Rig& rig, std::uint64_t seed) {
    if (rig.simulated()) sim::activate(rig.adapter);
    run_model(rig, seed, 64 * kib, 1);
    run_model(rig, seed + 1, mib, 4);
    rig.activate();
    run_model(rig, seed + 2, 8 * mib, 1, model::Edges::whole_blocks);
    run_model(rig, seed + 3, 128 * kib, 4, model::Edges::whole_blocks);
}

using Model = testing::TestWithParam<Rig>;

TEST_P(Model, AgreesFromOneThreadAndFromSeveral) {
    run_with_and_without_validation(GetParam(), 1);
}

INSTANTIATE_TEST_SUITE_P(Home, Model, testing::ValuesIn(home_rigs));
INSTANTIATE_TEST_SUITE_P(Lavapipe, Model,
                         testing::Values(Rig{"discrete-path", "lavapipe"}, Rig{"uma-path", "lavapipe"},
                                         Rig{"coherent-uma-path", "lavapipe"}));

std::vector<Rig> visiting_rigs() {
    std::vector<Rig> rigs;
    for (const char* adapter : {"discrete-small-bar", "mali", "apu-carve-out"}) {
        for (const char* backend : vulkan_backends) rigs.push_back({backend, adapter});
    }
    return rigs;
}

using MatrixModel = testing::TestWithParam<Rig>;

TEST_P(MatrixModel, AgreesOrTheBackendRefusesTheAdapter) {
    const Rig rig = GetParam();
    sim::activate(rig.adapter);
    ferry_adapter_info adapter{FERRY_INIT(ferry_adapter_info)};
    std::uint32_t count = 1;
    ASSERT_OK(ferry_list_adapters(rig.backend, nullptr, &adapter, &count));
    if (adapter.score == 0) {
        EXPECT_STRNE(rig.backend, "discrete-path") << "it runs anywhere";
        EXPECT_GIVES(Factory(rig.backend).try_device(), FERRY_ERROR_UNSUPPORTED, {adapter.reason});
        return;
    }
    run_with_and_without_validation(rig, 10);
    run_with_and_without_validation(rig, 20);
}

INSTANTIATE_TEST_SUITE_P(Each, MatrixModel, testing::ValuesIn(visiting_rigs()));

TEST(ModelItself, AgreesWithAPluginOnHostMemory) {
    setenv("FERRY_PLUGIN_PATH", fixture("broken").c_str(), 1);
    run_model({"good", "lavapipe"}, 4, 64 * kib, 4);
}

TEST(ModelItself, NoticesAMissingInvalidate) {
    setenv(sim::sabotage_variable, "invalidate", 1);
    sim::activate("mali");
    EXPECT_THROW(run_model({"uma-path", "mali"}, 1, 64 * kib, 1), model::Violation);
}

TEST(ModelItself, TellsGrowthFromWarmUpAndPeaks) {
    EXPECT_EQ(model::lasting_growth({1, 50, 100, 101, 100, 900, 100, 700}), 0U);
    EXPECT_EQ(model::lasting_growth({10, 20, 30, 40, 50, 60, 70, 80}), 30U);
}

} // namespace
} // namespace ferry::test
