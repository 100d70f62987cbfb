version: 1
model:
  membrane: {time_constant: 20 ms, resting_potential: -60 mV, leak_conductance: 10 nS}
  synapses:
    - name: excitatory
      reversal_potential: 0 mV
      kernel: {shape: alpha, decay: 2.5 ms}
      quantal_conductance: 4 nS
      size_table: sizes.csv
      rate: 200 Hz
    - name: inhibitory
      reversal_potential: -80 mV
      kernel: {shape: exponential, decay: 10 ms}
      quantal_conductance: 1 nS
      rate: 100 Hz
      synchrony: {mean: 3, law: fixed}
    - {name: slow, reversal_potential: 0 mV, kernel: {shape: exponential, decay: 20 ms}, quantal_conductance: 1 nS, rate: 50 Hz}
  shared_input:
    - {synapses: [excitatory, slow], rate: 100 Hz}
