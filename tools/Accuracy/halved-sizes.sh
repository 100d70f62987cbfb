#!/bin/sh
# Simulates eight cells before and after a drug that halves every event and leaves the rate alone, and compares the two.
# Usage: halved-sizes.sh FOLDER, with vmpipe on the PATH.
set -eu
mkdir -p "$1"
cd "$1"

# Arguments: cell, condition, rate in Hz, quantal conductance in nS, seed.
record() {
  cat > model.yaml <<END
model:
  membrane: {time_constant: 20 ms, resting_potential: -65 mV, leak_conductance: 10 nS}
  synapses:
    - name: excitatory
      reversal_potential: 0 mV
      kernel: {shape: biexponential, rise: 0.4 ms, decay: 2.5 ms}
      quantal_conductance: $4 nS
      amplitude_cv: 0.6
      rate: $3 Hz
END
  vmpipe simulate model.yaml --output "$2-$1.h5" --duration 40s --trials 1 --noise 0.3mV --stationary --seed "$5"
  echo "  - {path: $2-$1.h5, labels: {condition: $2, cell: $1}}" >> pipeline.yaml
}

printf 'output: {csv: true}\ninputs:\n' > pipeline.yaml
while read -r cell rate size halved; do
  record "$cell" control "$rate" "$size" "$cell"
  record "$cell" drug "$rate" "$halved" "$((cell + 100))"
done <<END
1 10.69 1.092 0.546
2 6.87 0.909 0.455
3 8.05 0.764 0.382
4 6.00 0.772 0.386
5 8.22 0.927 0.464
6 6.66 0.977 0.488
7 7.90 0.901 0.450
8 8.91 0.718 0.359
END

# A file that was written a moment ago would be postponed.
sleep 2
vmpipe run
head -n 4 results/condition_comparison.csv
