# The postsynaptic cell of a pair. Each vesicle is one event, and remake.sh says how they are released.
version: 1
model:
  membrane: {time_constant: 18 ms, resting_potential: -68 mV, leak_conductance: 7 nS}
  synapses:
    - reversal_potential: 0 mV
      kernel: {shape: biexponential, rise: 0.5 ms, decay: 3 ms}
      quantal_conductance: 0.35 nS
      amplitude_cv: 0.25
      rate: 1 Hz
