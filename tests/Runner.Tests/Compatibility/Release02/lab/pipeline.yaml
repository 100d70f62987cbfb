version: 1
inputs:
  - {path: minis.h5, kind: spontaneous, window: [0 s, 2 s], labels: {drug: before}}
  - {path: minis.h5, kind: spontaneous, window: [2 s, 4 s], labels: {drug: after}}
  - {path: pair.arrow, labels: {drug: before}}
  - {path: pair.h5, sweeps: [absent]}
model:
  membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}
result_step: 100 ms
output: {directory: output, report: false}
