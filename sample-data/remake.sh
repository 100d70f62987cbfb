#!/bin/sh
# Simulates the recordings in this folder again. VMPIPE may name an installed tool, which is quicker.
set -eu
cd "$(dirname "$0")"
mkdir -p control ttx

simulate() {
  ${VMPIPE:-dotnet run --project ../src/Runner --} simulate "$@" --stationary
}

# A steady rate is in its model, and needs no table.
cell() {
  simulate "$@" --duration 20s --sample-rate 4kHz --trials 1
  rm -f control/*.truth.csv ttx/*.truth.csv
}

cell models/cell1.yaml --noise 0.06mV --hum 0.03mV --drift 0.8mV --seed 21 --output control/cell1.h5
cell models/cell2.yaml --noise 0.08mV --hum 0.02mV --drift -0.5mV --seed 12 --output control/cell2.h5
cell models/cell3.yaml --noise 0.07mV --hum 0.04mV --drift 1.2mV --spikes 0.1Hz --seed 13 --output control/cell3.h5
cell models/cell4.yaml --noise 0.09mV --hum 0.03mV --drift -1mV --seed 14 --output control/cell4.h5
cell models/cell5.yaml --noise 0.07mV --hum 0.03mV --drift 0.6mV --seed 15 --output ttx/cell5.h5
cell models/cell6.yaml --noise 0.09mV --hum 0.02mV --drift -0.9mV --seed 16 --output ttx/cell6.h5
cell models/cell7.yaml --noise 0.06mV --hum 0.04mV --drift 1.1mV --seed 17 --output ttx/cell7.h5
cell models/cell8.yaml --noise 0.08mV --hum 0.03mV --drift -0.4mV --seed 18 --output ttx/cell8.h5

train() {
  simulate "$@" --stimuli 100ms,150ms,200ms,250ms,650ms --sites 8 --release-probability 0.5 --recovery 400ms --jitter 0.2ms \
    --noise 0.08mV --hum 0.03mV --baseline-spread 0.4mV --artefact 3mV
  rm -f train.truth.csv
}

train models/train.yaml --duration 800ms --sample-rate 5kHz --trials 40 --seed 19 --output train.h5

repeats() {
  simulate "$@" --sample-rate 10kHz --trials 20 --noise 0.2mV
}

repeats models/sinusoid.yaml --duration 1s --seed 1 --output sinusoid.h5
repeats models/transient.yaml --duration 500ms --seed 2 --output transient.h5
repeats models/step.yaml --duration 500ms --seed 3 --output step.arrow
