// The CPU's kernels: one thread's pack of lanes, refilled from the queue as trajectories end.
#pragma once

#include "kernels/cpu_queue.hpp"
#include "kernels/member.hpp"

namespace twinleap::kernels {

template <class Job, class Real>
class Lanes {
 public:
  Lanes(const Batch& batch, const Queue& queue) : batch_(batch), queue_(queue) {
    for (int& place : places_) place = spare;
  }

  void work() {
    for (Uint32 rounds = 0; refill();) {
      rounds += run(queue_.attempts - rounds);
      bool leaving = Job::recordings > 0 &&
                     __atomic_load_n(batch_.records.count, __ATOMIC_RELAXED) > batch_.records.capacity;
      if constexpr (Job::watches_stiffness && !Job::has_rosenbrock)
        leaving = leaving || __atomic_load_n(batch_.wants_second_kernel, __ATOMIC_RELAXED) != 0;
      if (rounds >= queue_.attempts) {
        rounds = 0;
        leaving = leaving || queue_.time_is_up(queue_.context);
      }
      retire(leaving);
      if (leaving) return;
    }
  }

 private:
  static constexpr int lanes = Traits<Real>::lanes, spare = -1;

  [[gnu::noinline, gnu::flatten]] Uint32 run(Uint32 rounds) {
    Recorder<Real> recorder{batch_, places_};
    return advance(x_, rounds, recorder);
  }

  /// The next member's place; on a shared clock, only when it has come as far as the lane `beside`.
  int take(int beside) {
    Uint32 next = __atomic_load_n(queue_.taken, __ATOMIC_RELAXED);
    do {
      if (next >= queue_.size) return spare;
      if (Job::shared_clock && beside != spare && !in_step(queue_.live[next], beside)) return spare;
    } while (!__atomic_compare_exchange_n(queue_.taken, &next, next + 1, true, __ATOMIC_RELAXED,
                                          __ATOMIC_RELAXED));
    return int(queue_.live[next]);
  }

  bool in_step(Uint32 place, int beside) const {
    Slots<Job> slots(batch_, place);  // they begin with the count of steps
    bool same = true;
    Counter<Real>::zip([&](const Real& part) { same = slots.next() == lane(part, beside) && same; },
                       x_.steps);
    return same;
  }

  /// Returns whether any lane has work. A spare lane repeats a working one, so the loop needs no mask for it.
  [[gnu::noinline]] bool refill() {
    int working = spare;
    for (int l = 0; l < lanes; ++l) working = places_[l] == spare ? working : l;
    for (int l = 0; l < lanes && l < int(queue_.most_lanes); ++l) {
      if (places_[l] != spare) continue;
      places_[l] = take(working);
      if (places_[l] == spare) break;
      load(batch_, places_[l], x_, l);
      working = l;
    }
    if (working == spare) return false;
    for (int l = 0; l < lanes; ++l) {
      if (places_[l] != spare || lane(x_.status, l) == running) continue;
      x_.zip([&](Real& field) { set_lane(field, l, lane(field, working)); }, x_);
      set_lane(x_.status, l, ScalarOf<Real>(running));
    }
    return true;
  }

  [[gnu::noinline]] void retire(bool all) {
    const Real done = progress(x_);
    for (int l = 0; l < lanes; ++l) {
      if (places_[l] == spare || (!all && lane(x_.status, l) == running)) continue;
      store(batch_, places_[l], x_, done, l);
      places_[l] = spare;
    }
  }

  Trajectory<Job, Real> x_{};
  const Batch& batch_;
  const Queue& queue_;
  int places_[lanes];
};

}  // namespace twinleap::kernels

#define TWINLEAP_EXPORT extern "C" __attribute__((visibility("default")))

/// The further arguments are 0, 1, ..: one for each vector of the pack.
#define TWINLEAP_ADVANCE(Job, ...)                                                \
  TWINLEAP_EXPORT void twinleap_advance(const Batch& batch, const Queue& queue) { \
    Lanes<Job, Packing<Job::Scalar, __VA_ARGS__>::Type>(batch, queue).work();     \
  }

#define TWINLEAP_ENTRY_POINTS(Job, ...)                                                \
  TWINLEAP_EXPORT void twinleap_start(const Batch& batch, Uint32 first, Uint32 end) {  \
    for (Uint32 place = first; place < end; ++place) start_member<Job>(batch, place);  \
  }                                                                                    \
  TWINLEAP_ADVANCE(Job, __VA_ARGS__)                                                   \
  TWINLEAP_EXPORT void twinleap_finish(const Batch& batch, Uint32 first, Uint32 end) { \
    for (Uint32 place = first; place < end; ++place) finish_member<Job>(batch, place); \
  }
