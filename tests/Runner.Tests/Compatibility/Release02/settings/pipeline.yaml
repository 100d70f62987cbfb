version: 1
inputs:
  - {path: pair.h5, kind: evoked, stimuli: [100 ms, 0.15 s], stages: [clean, cumulants, responses, {release: {significance: 1%}}]}
  - {path: pair.abf, stimuli: {channel: TTL}}
  - path: up.abf
    kind: states
    stages: [clean, {states: {threshold: -62 mV, shortest: 60 ms}}, cumulants, {state_input: {significance: 2%}}]
model:
  membrane: {bridge_error: 8 MOhm}
  synapses:
    - {name: excitatory, size_law: lognormal, amplitude_cv: 0.6}
    - {name: inhibitory, reversal_potential: -80 mV, size_table: sizes.csv}
stages:
  - clean: {mask_test_pulse: false}
  - split: {state: down, before: 90 ms, threshold: -60 mV}
  - events: {threshold: 4.5}
  - trials
  - cumulants
  - invert
  - smooth
  - deconvolve
  - fit
  - sharing
  - compare
  - trial_input: {stimulus: 100 ms, single_trials: true}
  - threshold
slurm: {options: [--array=%4, --dependency=afterok:40, --clusters=far]}
