# A cell with sparse spontaneous EPSPs, in control.
version: 1
model:
  membrane: {time_constant: 18 ms, resting_potential: -68 mV, leak_conductance: 6.5 nS}
  synapses:
    - reversal_potential: 0 mV
      kernel: {shape: biexponential, rise: 0.5 ms, decay: 3 ms}
      quantal_conductance: 0.72 nS
      amplitude_cv: 0.5
      rate: 7.5 Hz
