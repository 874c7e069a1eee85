#include <cstdio>
#include <twinleap/twinleap.hpp>

int main() {
  const auto job =
      twinleap::Job::from_text(R"({"system": {"equations": {"x": "x"}}, "initial": {"x": 1}, "until": 1})");
  std::printf("%.8f\n", twinleap::run(job, {.backend = twinleap::Backend::reference})["x"].at(0));
}
