#!/bin/sh
# Takes report.png again: the top of the report of a sample of spontaneous events. Needs chromium on PATH.
set -eu
cd "$(dirname "$0")/../.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

dotnet run --project src/Runner -- analyze sample-data/control/cell2.h5 --output "$scratch/results"

# Chromium refuses to start as root with its sandbox on.
[ "$(id -u)" -ne 0 ] || set -- --no-sandbox
chromium "$@" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
  --disable-sync --user-data-dir="$scratch/profile" --hide-scrollbars --window-size=1100,960 \
  --screenshot=docs/images/report.png "$scratch"/results/cell2-*/report.html
