# A cell with sparse spontaneous EPSPs, in TTX.
version: 1
model:
  membrane: {time_constant: 17 ms, resting_potential: -69 mV, leak_conductance: 7.5 nS}
  synapses:
    - reversal_potential: 0 mV
      kernel: {shape: biexponential, rise: 0.5 ms, decay: 3 ms}
      quantal_conductance: 0.84 nS
      amplitude_cv: 0.5
      rate: 2.5 Hz
