// The runtime's functions for streams and events.
#include "simulator/runtime/platform.hpp"

using namespace twinleap::simulator;

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned flags) {
  if (flags != cudaStreamNonBlocking) violation("streams that wait for the default stream are not simulated");
  return runtime_call([&](Platform& state) {
    *pStream = &state.streams.emplace_back(CUstream_st{Platform::current_device()});
    return state.device().fault;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return runtime_call([&](Platform&) {
    living(stream, "stream").destroyed = true;  // its work is still done
    return cudaSuccess;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return runtime_call([&](Platform& state) { return state.synchronize(state.stream(stream)); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return runtime_call([&](Platform& state) {
    const CUevent_st awaited = living(event, "event");
    CUstream_st& waiting = state.stream(stream);
    if (awaited.stream != nullptr)
      waiting.push([&state, awaited] { state.run(*awaited.stream, awaited.position); });
    return state.devices[waiting.device].fault;
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  return runtime_call([&](Platform& state) {
    *event = &state.events.emplace_back(CUevent_st{Platform::current_device()});
    return state.device().fault;
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return runtime_call([&](Platform&) {
    living(event, "event").destroyed = true;
    return cudaSuccess;
  });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return runtime_call([&](Platform& state) {
    CUevent_st& recorded = living(event, "event");
    recorded.stream = &state.stream(stream);
    recorded.position = recorded.stream->queued;
    if (recorded.stream->device != recorded.device) violation("an event recorded in another device's stream");
    return state.devices[recorded.device].fault;
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return runtime_call([&](Platform& state) {
    const CUevent_st& awaited = living(event, "event");
    if (awaited.stream != nullptr) state.run(*awaited.stream, awaited.position);
    return state.devices[awaited.device].fault;
  });
}
