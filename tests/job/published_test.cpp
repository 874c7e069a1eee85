// The files beside the code: the manual's jobs, the schema's names, and the fuzzer's inputs.
#include "fuzz/targets.hpp"
#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

std::string project_file(const std::filesystem::path& path) {
  return read_bytes(TWINLEAP_ROOT / path, path.string());
}

Words schema_names(const Json& node) {
  Words names;
  const Json choices = node["enum"], properties = node["properties"];
  for (const Json& choice : choices.items()) {
    if (choice.text()) names.push_back(*choice.text());
  }
  for (const auto& entry : properties.entries()) names.push_back(entry.first);
  return names;
}

TEST(Manual, ItsWholeJobsAreRead) {
  for (const char* page : {"docs/job.md", "docs/systems.md", "docs/indices.md"}) {
    const std::string text = project_file(page), opening = "```json\n";
    ASSERT_THAT(text, HasSubstr(opening));
    for (std::size_t at = 0; (at = text.find(opening, at)) != std::string::npos;) {
      at += opening.size();
      EXPECT_THAT(read_job({text.substr(at, text.find("```", at) - at), page}).warnings, IsEmpty());
    }
  }
}

TEST(Manual, ItNamesEverythingInTheCatalogue) {
  const std::string text =
      project_file("docs/job.md") + project_file("docs/systems.md") + project_file("docs/measures.md");
  const Catalogue all = catalogue();
  for (const auto& list : {all.systems, all.presets, all.schemes, all.couplings, all.measures}) {
    for (const CatalogueEntry& entry : list)
      EXPECT_NE(text.find(entry.name), std::string::npos) << entry.name;
  }
}

TEST(Schema, HasTheReadersNames) {
  const Json schema = parse_json(project_file("docs/job.schema.json"), "schema"),
             parts = schema["definitions"];
  const Catalogue all = catalogue();
  EXPECT_EQ(schema_names(schema["properties"]["system"]["anyOf"].items()[0]), names_of(all.systems));
  EXPECT_EQ(schema_names(parts["preset"]), names_of(all.presets));
  EXPECT_EQ(schema_names(parts["scheme"]), names_of(all.schemes));
  EXPECT_EQ(schema_names(parts["method"]["properties"]["coupling"]), names_of(all.couplings));
  Words measures = schema_names(parts["measure"]["anyOf"].items()[0]);
  measures.insert(measures.end(), {"min", "max", "mean", "final", "frequency", "diffusion", "count", "period",
                                   "sensitivity"});
  EXPECT_EQ(measures, names_of(all.measures));

  // The refusal of an unknown key lists the known ones.
  const std::vector<std::pair<Json, std::string>> objects{
      {schema, R"j("zzzz": 1)j"},
      {parts["system"], R"j("system": {"zzzz": 1})j"},
      {parts["method"], R"j("method": {"zzzz": 1})j"},
      {parts["range"], R"j("sweep": {"k": {"zzzz": 1}})j"},
      {parts["measure"]["anyOf"].items()[2], R"j("measure": [{"zzzz": 1}])j"},
      {schema["properties"]["events"]["additionalProperties"], R"j("events": {"e": {"zzzz": 1}})j"},
      {schema["properties"]["section"], R"j("section": {"zzzz": 1})j"},
      {schema["properties"]["trajectory"], R"j("trajectory": {"zzzz": 1})j"}};
  for (const auto& [object, changes] : objects) {
    std::string keys;
    for (const std::string& key : schema_names(object)) keys += (keys.empty() ? "choose from " : ", ") + key;
    EXPECT_THAT(refusal(job_with(changes)), testing::EndsWith(keys));
  }
}

TEST(Fuzzing, ItsSeedsAndFindsDoNoHarm) {
  std::size_t replayed = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(TWINLEAP_ROOT "/tests/fuzz")) {
    const auto targets = fuzz_targets();
    const auto target = targets.find(file.path().parent_path().filename());
    if (target == targets.end()) continue;
    SCOPED_TRACE(file.path());
    target->second(project_file(file.path()));
    ++replayed;
  }
  EXPECT_GE(replayed, 7);
}

}  // namespace
}  // namespace twinleap::test
